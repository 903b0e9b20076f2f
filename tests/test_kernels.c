/* Every kernel against its reference, in every shape and at awkward sizes. */
#include "selftest/selftest.h"
#include "support.h"

START_TEST(kernel_matches_its_reference)
{
    static const size_t sizes[] = {7, 16, 93, 129, 1025, 4096, 4099};
    for (int i = 0; i < LENGTH(sizes); i++) {
        outcome_t outcome;
        bool passed = check_kernel(context_in(1 + _i / KERNEL_CHECKS), (size_t)_i % KERNEL_CHECKS,
                                   sizes[i], &outcome);
        ck_assert_msg(passed, "%s, on %zu matches: %s", outcome.name, sizes[i], outcome.problem);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, kernel_matches_its_reference, 0, (SHAPES - 1) * KERNEL_CHECKS);
}
