find_package(benchmark CONFIG REQUIRED)
find_package(Eigen3 CONFIG REQUIRED)

# These programs are for `tests/run bench`, and ctest never runs them.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

add_executable(kernel_benchmark kernels/kernel_benchmark.cc)
target_link_libraries(kernel_benchmark
  PRIVATE absl::strings benchmark::benchmark Eigen3::Eigen scnpg::solver)

# A slow yardstick would flatter the solver, so this one program is built for the machine at hand.
add_executable(eigen_product kernels/eigen_product.cc)
target_link_libraries(eigen_product PRIVATE benchmark::benchmark Eigen3::Eigen)
target_compile_options(eigen_product PRIVATE -march=native)

if(SCNPG_BUILD_SERVICE)
  add_executable(load_generator load/load_generator.cc)
  target_link_libraries(load_generator PRIVATE absl::str_format absl::strings scnpg_client)
  target_compile_options(load_generator PRIVATE -O1)
endif()
