find_package(Eigen3 3.4 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)

add_library(scnpg_solver
  matrix/matrix.cc)
add_library(scnpg::solver ALIAS scnpg_solver)
target_include_directories(scnpg_solver PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(scnpg_solver PUBLIC cxx_std_20)
target_link_libraries(scnpg_solver
  PUBLIC absl::status absl::statusor
  PRIVATE absl::str_format absl::strings Eigen3::Eigen hwy::hwy Threads::Threads)
