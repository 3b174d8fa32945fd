find_package(Eigen3 CONFIG REQUIRED)
find_package(hwy CONFIG REQUIRED)

scnpg_add_test(solver_test
  SOURCES
    algebra_test.cc
    calculus_test.cc
    choice_test.cc
    criterion_test.cc
    custom_test.cc
    gram_store_test.cc
    hard_cases_test.cc
    matrix_test.cc
    model_reference.cc
    models_test.cc
    newton_systems_test.cc
    ordinary_data_test.cc
    plan_test.cc
    quadratic_test.cc
    reference.cc
    refit_test.cc
    search_test.cc
    selection_test.cc
    stability_test.cc
    stationarity_test.cc
    support_limit_test.cc
    theory_test.cc
    tuning_test.cc
    warnings_test.cc
  LIBRARIES scnpg::solver Eigen3::Eigen hwy::hwy)
# The brute-force references are too slow without inlining.
target_compile_options(solver_test PRIVATE -Og)
