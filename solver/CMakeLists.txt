# Eigen 5 refuses a request for 3.4, and Eigen 3.4 one for a range that ends beyond it.
find_package(Eigen3 CONFIG REQUIRED)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "The solver needs Eigen 3.4 or later, but found ${Eigen3_VERSION}.")
endif()
find_package(hwy CONFIG REQUIRED)

add_library(scnpg_solver
  algebra/cholesky.cc
  algebra/conjugate_gradient.cc
  algebra/cubic.cc
  algebra/face_factor.cc
  algebra/spectrum.cc
  algebra/tableau.cc
  base/scan.cc
  base/simd.cc
  base/thread_team.cc
  custom/check.cc
  custom/custom_penalty.cc
  custom/custom_smooth.cc
  custom/user_function.cc
  loss/cox.cc
  loss/elementary.cc
  loss/gamma.cc
  loss/huber.cc
  loss/log_link.cc
  loss/logistic.cc
  loss/multinomial.cc
  loss/negative_binomial.cc
  loss/poisson.cc
  loss/risk_sets.cc
  loss/squared.cc
  loss/theta.cc
  loss/tweedie.cc
  matrix/block_kernels.cc
  matrix/class_gram.cc
  matrix/column_kernels.cc
  matrix/compact_columns.cc
  matrix/coupled_gram.cc
  matrix/design.cc
  matrix/gram.cc
  matrix/gram_store.cc
  matrix/joint_products.cc
  matrix/lookalikes.cc
  matrix/matrix.cc
  matrix/packed_design.cc
  matrix/packed_matrix.cc
  matrix/row_sample.cc
  matrix/sketch.cc
  matrix/stacked_design.cc
  matrix/symmetric.cc
  method/auto/auto_method.cc
  method/auto/line_search.cc
  method/auto/local_model.cc
  method/auto/normal_equations_method.cc
  method/auto/path_forecast.cc
  method/auto/proximal_newton.cc
  method/auto/ridge_method.cc
  method/auto/row_space_model.cc
  method/auto/row_weights.cc
  method/auto/safeguard.cc
  method/auto/screen.cc
  method/auto/shortlist.cc
  method/auto/sweep.cc
  method/auto/systems/face_hessian.cc
  method/auto/systems/formed_hessian.cc
  method/auto/systems/implicit_hessian.cc
  method/auto/systems/local_hessian.cc
  method/auto/systems/output_grams.cc
  method/auto/systems/policy.cc
  method/auto/systems/product_hessian.cc
  method/auto/systems/quadratic_hessian.cc
  method/auto/systems/row_space_system.cc
  method/auto/systems/shared_hessian.cc
  method/auto/systems/sparse_system.cc
  method/auto/systems/stacked_hessian.cc
  method/auto/systems/working_gram.cc
  method/auto/working_set.cc
  method/auto/working_set_method.cc
  method/auto/working_set_models.cc
  method/certificate.cc
  method/class_shifts.cc
  method/descent.cc
  method/hessian.cc
  method/objective.cc
  method/paper/alternation.cc
  method/paper/cubic_newton.cc
  method/paper/line_search.cc
  method/paper/manacc.cc
  method/proximal_step.cc
  method/residual_norm.cc
  method/termination.cc
  penalty/elastic_net.cc
  penalty/group.cc
  penalty/l0.cc
  penalty/l1_minus_l2.cc
  penalty/l1_over_l2.cc
  penalty/log_sum.cc
  penalty/lp.cc
  penalty/mcp.cc
  penalty/penalty.cc
  penalty/penalty_hessian.cc
  penalty/regularizer.cc
  penalty/scad.cc
  predict.cc
  problem_checks.cc
  score/auc.cc
  score/concordance.cc
  score/measures.cc
  score/order.cc
  search/block_moves.cc
  search/candidates.cc
  search/coordinate_moves.cc
  search/fees.cc
  search/local_search.cc
  search/neighbourhood.cc
  search/partner_scan.cc
  search/walk.cc
  selection/candidate_journal.cc
  selection/choice.cc
  selection/coupled_runaway.cc
  selection/criterion.cc
  selection/curve.cc
  selection/dispersion.cc
  selection/duality_gap.cc
  selection/fit.cc
  selection/fold_accuracy.cc
  selection/fold_path.cc
  selection/fold_scores.cc
  selection/folds.cc
  selection/formulation.cc
  selection/grid.cc
  selection/held_out.cc
  selection/held_out_score.cc
  selection/improvement.cc
  selection/normal_route.cc
  selection/null_model.cc
  selection/part_runner.cc
  selection/parts.cc
  selection/path.cc
  selection/path_stepper.cc
  selection/presets.cc
  selection/refit.cc
  selection/runaway.cc
  selection/schedule.cc
  selection/session.cc
  selection/solution.cc
  selection/stability.cc
  selection/start_tally.cc
  selection/starts.cc
  selection/support_gram.cc
  selection/task_plan.cc
  selection/task_workload.cc
  selection/tuning.cc
  selection/units.cc
  selection/validation_runner.cc
  selection/warnings.cc
  smooth/data_fit.cc
  smooth/intercept.cc
  smooth/linear_model.cc
  smooth/normal_equations.cc
  smooth/quadratic.cc
  smooth/row_losses.cc
  smooth/smooth_part.cc
  solve.cc
  synthetic/synthetic.cc
  validate.cc)
add_library(scnpg::solver ALIAS scnpg_solver)
target_include_directories(scnpg_solver PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_compile_features(scnpg_solver PUBLIC cxx_std_20)
target_link_libraries(scnpg_solver
  PUBLIC absl::status absl::statusor
  PRIVATE absl::str_format absl::strings $<BUILD_INTERFACE:Eigen3::Eigen> hwy::hwy Threads::Threads)

# Highway builds the kernels for AVX-512, AVX2 and the baseline, or for NEON. The targets between and
# beyond add little, and those of SVE cannot keep vectors in a class. Better targets have lower bits.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(unwanted_targets "(HWY_NEON-1)")
else()
  set(unwanted_targets "((HWY_AVX3-1)|HWY_SSE4|HWY_SSSE3)")
endif()
target_compile_definitions(scnpg_solver PRIVATE HWY_DISABLED_TARGETS=${unwanted_targets})
# Highway includes each file of kernels again for each target, so these stay apart.
set_source_files_properties(
  base/scan.cc loss/elementary.cc loss/logistic.cc loss/poisson.cc matrix/block_kernels.cc
  matrix/column_kernels.cc matrix/lookalikes.cc matrix/packed_matrix.cc matrix/sketch.cc
  search/partner_scan.cc
  PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -ffp-contract=fast)
scnpg_join_sources(scnpg_solver method selection "algebra|matrix" "search|smooth")
# Other code relies on products that cancel exactly, which a fused multiply-add would undo.
target_compile_options(scnpg_solver PRIVATE -ffp-contract=off)
# Eigen's own code is compiled once, for the baseline processor, and needs no more than -O2.
target_compile_options(scnpg_solver PRIVATE $<$<CONFIG:Release>:-O2> -fno-math-errno -fopenmp-simd)
# Nobody who leaves the build type open in their own project means the solver to be unoptimized.
if(NOT PROJECT_IS_TOP_LEVEL)
  target_compile_options(scnpg_solver PRIVATE "$<$<CONFIG:>:-O2;-DNDEBUG>")
endif()
