/* Several brief launches as one, on one core. A CPU's driver takes longer to hand out such a launch
 * than the launch takes to run. */
#if defined(TEAMS_ARE_CALLED) && !defined(INLINE_DEVICE)

INLINE void write_words(const argument_t *arguments, uint count)
{
    global uint *to = *(global uint *const *)arguments[0].value;
    for (uint i = 0; i < count; i++)
        to[i] = ((const uint *)arguments[1].value)[i];
}

kernel __attribute__((reqd_work_group_size(1, 1, 1))) void
bundle(bundle_t list, global void *b0, global void *b1, global void *b2, global void *b3,
       global void *b4, global void *b5, global void *b6, global void *b7, global void *b8,
       global void *b9, global void *b10, global void *b11, global void *b12, global void *b13,
       global void *b14, global void *b15)
{
    global void *buffers[BUNDLE_BUFFERS] = {b0, b1, b2,  b3,  b4,  b5,  b6,  b7,
                                            b8, b9, b10, b11, b12, b13, b14, b15};
    for (const uchar *code = list.codes; code[0] > 0; code += 2 + code[0]) {
        argument_t arguments[BUNDLE_ARGUMENTS];
        for (uint k = 0; k < code[0]; k++) {
            uint place = code[2 + k];
            arguments[k].value = place < BUNDLE_WORDS
                                     ? (const void *)(list.words + place)
                                     : (const void *)(buffers + place - BUNDLE_WORDS);
        }
        uint teams = list.words[code[2]];
        if (code[1] == BUNDLE_WRITE)
            write_words(arguments + 1, teams);
        else
            call_kernel(code[1], arguments + 1, teams);
    }
}
#endif
