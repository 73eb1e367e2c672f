// The benchmark's baseline: PCL's NDT, at the fastest setting found that still converges.
//
// bench-pcl MAP.pcd reads lines of "X Y Z YAW U V W SWEEP.pcd": a guess at the LiDAR's place on the map, the
// turn from the sweep's axes to the map's, the LiDAR's place in the sweep, and the de-skewed sweep. It
// answers each with "X Y Z MS ITERATIONS". Only the alignment is timed: not reading, filtering the sweep, or
// preparing the map.
#include <pcl/filters/voxel_grid.h>
#include <pcl/io/pcd_io.h>
#include <pcl/registration/ndt.h>

#include <cstdio>
#include <ctime>
#include <iostream>

using Cloud = pcl::PointCloud<pcl::PointXYZ>;
using Ndt = pcl::NormalDistributionsTransform<pcl::PointXYZ, pcl::PointXYZ>;

static double thread_ms()
{
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) * 1e3 + static_cast<double>(now.tv_nsec) * 1e-6;
}

static Cloud::Ptr read_cloud(const std::string &path)
{
    auto cloud = std::make_shared<Cloud>();
    if (pcl::io::loadPCDFile(path, *cloud) != 0)
        std::exit(EXIT_FAILURE); // PCL has said why
    return cloud;
}

static Cloud::Ptr thin_about_lidar(const Cloud::Ptr &sweep, const Eigen::Vector3f &lidar)
{
    for (auto &point : *sweep)
        point.getVector3fMap() -= lidar;
    pcl::VoxelGrid<pcl::PointXYZ> filter;
    filter.setLeafSize(1, 1, 1);
    filter.setInputCloud(sweep);
    auto thinned = std::make_shared<Cloud>();
    filter.filter(*thinned);
    return thinned;
}

int main(int argc, char **argv)
{
    if (argc != 2) {
        std::fputs("usage: bench-pcl MAP.pcd < GUESSES\n", stderr);
        return 2;
    }
    Ndt ndt;
    ndt.setResolution(2);
    ndt.setStepSize(0.1);
    ndt.setTransformationEpsilon(1e-6); // a squared step: 1 mm
    ndt.setMaximumIterations(35);
    ndt.setInputTarget(read_cloud(argv[1]));
    ndt.initCompute(); // or the first alignment would build the map's search tree

    Eigen::Vector3f at, lidar;
    float yaw = 0;
    std::string path;
    while (std::cin >> at.x() >> at.y() >> at.z() >> yaw >> lidar.x() >> lidar.y() >> lidar.z() &&
           std::getline(std::cin >> std::ws, path)) {
        const Eigen::Affine3f guess =
            Eigen::Translation3f(at) * Eigen::AngleAxisf(yaw, Eigen::Vector3f::UnitZ());
        ndt.setInputSource(thin_about_lidar(read_cloud(path), lidar));
        Cloud aligned;
        const double start_ms = thread_ms();
        ndt.align(aligned, guess.matrix());
        const double spent_ms = thread_ms() - start_ms;
        const Eigen::Matrix4f found = ndt.getFinalTransformation();
        std::printf("%.4f %.4f %.4f %.3f %d\n", found(0, 3), found(1, 3), found(2, 3), spent_ms,
                    ndt.getFinalNumIteration());
    }
    return 0;
}
