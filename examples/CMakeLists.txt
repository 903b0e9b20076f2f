cmake_minimum_required(VERSION 3.13)
project(aoresp_example C CXX)

find_package(aoresp 1.3 REQUIRED)
find_package(Eigen3 REQUIRED)

add_executable(register_scans register_scans.c)
target_link_libraries(register_scans aoresp::aoresp)

add_executable(eigen_points eigen_points.cpp)
target_compile_features(eigen_points PRIVATE cxx_std_17)
target_link_libraries(eigen_points aoresp::aoresp Eigen3::Eigen)
