/* Eigen matrices and PCL clouds go in as they lie, and the model comes back as an Eigen transform.
 */
#include <aoresp.h>

#include <Eigen/Geometry>
#include <cstdio>
#include <memory>
#include <type_traits>
#include <vector>

/* A point in each column, in either storage order. For a point in each row, pass m.transpose(). */
template <class Matrix> aoresp_points columns_of(const Matrix &m)
{
    using Scalar = typename Matrix::Scalar;
    static_assert(Matrix::RowsAtCompileTime == 3 &&
                  (std::is_same_v<Scalar, float> || std::is_same_v<Scalar, double>));
    aoresp_points points{};
    points.size = sizeof points;
    points.data = m.data();
    points.count = static_cast<size_t>(m.cols());
    points.row_stride = m.colStride() * Eigen::Index{sizeof(Scalar)};
    points.axis_stride = m.rowStride() * Eigen::Index{sizeof(Scalar)};
    points.type = std::is_same_v<Scalar, double> ? AORESP_DOUBLE : AORESP_FLOAT;
    return points;
}

/* A pcl::PointCloud of any point type, or any other array of structs with the floats x, y and z. */
template <class Cloud> aoresp_points points_of(const Cloud &cloud)
{
    aoresp_points points{};
    points.size = sizeof points;
    points.data = cloud.empty() ? nullptr : &cloud[0].x;
    points.count = cloud.size();
    points.row_stride = sizeof cloud[0];
    return points;
}

static Eigen::Affine3d transform_of(const aoresp_model &model)
{
    const aoresp_quaternion &q = model.quaternion;
    return Eigen::Translation3d(Eigen::Vector3d(model.translation)) *
           Eigen::Quaterniond(q.w, q.x, q.y, q.z) * Eigen::Scaling(model.scale);
}

/* The layout of pcl::PointXYZ, so that this builds without PCL. */
struct alignas(16) PointXYZ {
    float x, y, z;
};

int main()
{
    const Eigen::Affine3d truth =
        Eigen::Translation3d(1, 2, 3) * Eigen::AngleAxisd(0.5, Eigen::Vector3d::UnitZ());
    const Eigen::MatrixX3d scan = Eigen::MatrixX3d::Random(200, 3);
    std::vector<PointXYZ> cloud;
    for (Eigen::Index i = 0; i < scan.rows(); i++) { /* every other match is wrong */
        const Eigen::Vector3d seen =
            i % 2 ? Eigen::Vector3d(scan.row(i)) : Eigen::Vector3d::Random();
        const Eigen::Vector3f p = (truth * seen).cast<float>();
        cloud.push_back({p.x(), p.y(), p.z()});
    }

    aoresp_options options{};
    options.size = sizeof options;
    options.noise_bound = 0.01;
    options.flags = AORESP_RIGID;
    const aoresp_points source = columns_of(scan.transpose()), target = points_of(cloud);
    aoresp_context *opened = nullptr;
    aoresp_status status = aoresp_create(&opened, nullptr);
    const std::unique_ptr<aoresp_context, decltype(&aoresp_destroy)> context(opened,
                                                                             aoresp_destroy);
    if (status == AORESP_OK)
        status = aoresp_estimate(context.get(), &source, &target, nullptr, &options, nullptr);
    if (status != AORESP_OK) {
        std::fprintf(stderr, "%s\n", aoresp_message(context.get()));
        return 1;
    }
    const aoresp_model &model = *aoresp_get_model(context.get(), 0);
    std::printf("%d inliers, %.4f from the truth\n", static_cast<int>(model.inliers),
                (transform_of(model).matrix() - truth.matrix()).norm());
}
