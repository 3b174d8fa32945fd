// Uses the names in the public headers of this release. It is compiled, but never run.

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <vector>

#include "scnpg/client/client.h"
#include "scnpg/client/private_server.h"
#include "scnpg/client/upload.h"
#include "scnpg/solver/matrix.h"
#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "scnpg/solver/solve.h"

using namespace scnpg;
using absl::StatusOr;
using std::optional;
using std::string;
using std::vector;

// Compiles only if every argument is exactly a T.
template <typename T, std::same_as<T>... Arguments>
void Are(const Arguments&...);

void UseMatrices(const vector<double>& x, const vector<int64_t>& starts,
                 const vector<int32_t>& indices) {
  const Matrix::Arrays arrays = {5,      1,      ValueType::kFloat64, std::as_bytes(std::span(x)),
                                 starts, indices};
  Are<StatusOr<Matrix>>(
      Matrix::FromDense(5, 1, Order::kByRows, x),
      Matrix::FromDense(5, 1, Order::kByRows, Matrix::Values(std::span<const float>())),
      Matrix::FromSparse(5, 1, Order::kByColumns, starts, indices, std::span<const uint8_t>()),
      Matrix::View(arrays, nullptr));
  const Matrix matrix;
  const Column column = matrix.column(0);
  Are<int64_t>(matrix.rows(), matrix.columns(), matrix.nonzeros(), matrix.size_bytes(),
               matrix.arrays().rows, arrays.columns, matrix.empty_column().size,
               ByteWidth(column.type));
  Are<ValueType>(arrays.type, ValueType::kPattern, ValueType::kUint8, ValueType::kFloat32);
  Are<const void*>(column.values);
  Are<const int32_t*>(column.rows);
  Are<size_t>(arrays.values.size(), arrays.column_starts.size(), arrays.row_indices.size());
}

// Designated initializers also depend on the order of the members.
void UseSolver(const vector<double>& x) {
  Are<LossPtr>(SquaredLoss(), LogisticLoss(), PoissonLoss(), HuberLoss(1).value());
  Are<PenaltyPtr>(L1Penalty(), L1OverL2Penalty(), L0Penalty());
  Are<StatusOr<PenaltyPtr>>(L1MinusL2Penalty(1), ElasticNetPenalty(0.5), McpPenalty(3),
                            ScadPenalty(3.7), LpPenalty(0.5), LogSumPenalty(1));
  Are<LossScale>(LossScale::kMean, LossScale::kSum);
  const Problem problem = {.features = Matrix(),
                           .response = x,
                           .weights = x,
                           .offsets = x,
                           .loss = SquaredLoss(),
                           .loss_scale = LossScale::kSum,
                           .penalty = L1Penalty(),
                           .lambda = 0.1,
                           .lambda_ratio = 0.1,
                           .intercept = false,
                           .standardize = true,
                           .penalty_factors = x,
                           .lower_bounds = x,
                           .upper_bounds = x};

  Are<Method>(Method::kAuto, Method::kAscnPg, Method::kScnPg, Method::kManAcc, Method::kPg);
  Are<Preset>(Preset::kNone, Preset::kPaper);
  Are<ThresholdRule>(ThresholdRule::kKnownExponent, ThresholdRule::kUnknownExponent);
  Are<Measure>(Measure::kDeviance, Measure::kMse, Measure::kErrorRate, Measure::kAuc);
  const vector<Start> starts = {ZeroStart{}, LassoStart{.lambda = 0.1}, RandomStart{},
                                PointStart{.coefficients = x, .intercept = 0.5}};
  const MethodParameters parameters = {.step = 0.5,
                                       .c = 0.5,
                                       .eta = 0.5,
                                       .q = 0.5,
                                       .threshold_rule = ThresholdRule::kExperiments,
                                       .tau1 = 0.5,
                                       .tau2 = 0.5,
                                       .tau3 = 0.5,
                                       .threshold_scale = 0.5,
                                       .kl_exponent = 0.5,
                                       .eta1 = 0.5,
                                       .eta2 = 0.5,
                                       .gamma1 = 0.5,
                                       .gamma2 = 1.5,
                                       .sigma_min = 0.5,
                                       .sigma_max = 0.5,
                                       .sigma_initial = 0.5};
  Are<bool>(parameters == MethodParameters());
  const StopRule stop = {
      .tolerance = 1e-6, .relative_step = 1e-6, .max_iterations = 10, .time_limit_seconds = 0.5};
  const Options options = {.method = Method::kPg,
                           .preset = Preset::kPaper,
                           .stop = stop,
                           .start = starts[0],
                           .parameters = parameters,
                           .restarts = 1,
                           .seed = 1,
                           .threads = 1};
  const LambdaGrid grid = {.count = 5, .min_ratio = 0.1, .lambdas = x};
  const CrossValidationOptions validation = {.grid = grid,
                                             .fold_count = 3,
                                             .fold_ids = x,
                                             .measure = Measure::kMse,
                                             .one_standard_error = true};
  const Monitor monitor = {.on_iteration = [](const Iteration&) {},
                           .stop = std::stop_token(),
                           .on_checkpoint = [](const Coefficients&) {},
                           .checkpoint_seconds = 0.5};

  Are<StatusOr<Result>>(Solve(problem), Solve(problem, options, monitor), SolvePath(problem),
                        SolvePath(problem, grid, options, monitor), CrossValidate(problem),
                        CrossValidate(problem, validation, options, monitor));
  Are<absl::Status>(Validate(problem, options), Validate(problem, grid, options),
                    Validate(problem, validation, options));
  Are<int64_t>(EstimateBytes(problem.features, options));
}

void UseResults(const Iteration& step, const Result& result) {
  Are<int64_t>(step.iteration, step.support_size, step.subspace_size);
  Are<double>(step.objective, step.kkt, step.seconds, step.threshold, step.sigma, step.step_length,
              step.lambda, step.kkt_tolerance);
  Are<int>(step.lambda_index, step.fold, step.restart);

  const Solution& solution = result.solutions[0];
  const Certificate& certificate = solution.certificate;
  const CrossValidation& curve = result.cross_validation.value();
  const CrossValidation::FoldFailure& failure = curve.failures[0];
  Are<Termination>(result.termination, solution.termination, Termination::kConverged,
                   Termination::kIterationLimit, Termination::kTimeLimit, Termination::kStalled,
                   Termination::kDiverged, Termination::kUnbounded, Termination::kCancelled);
  Are<string>(result.message, solution.message, failure.message);
  Are<double>(result.lambda_max, result.lambda_ref, result.solve_seconds, solution.lambda,
              solution.objective, solution.kkt, solution.solve_seconds,
              solution.coefficients.intercept, curve.lambda_min, curve.lambda_1se);
  Are<optional<double>>(solution.training_accuracy, solution.training_mse,
                        certificate.min_eigenvalue, certificate.duality_gap);
  Are<vector<double>>(solution.coefficients.values, solution.restart_objectives, curve.mean,
                      curve.standard_error);
  Are<vector<int64_t>>(solution.coefficients.indices);
  Are<vector<int>>(curve.scored_folds);
  Are<int64_t>(solution.iterations, certificate.support_fixed_from);
  Are<int>(result.selected, curve.fold_count, failure.fold, failure.lambda_index);
  Are<bool>(certificate.min_eigenvalue_estimated);
}

void UseClient(const vector<double>& x, const vector<int64_t>& starts,
               const vector<int32_t>& indices, const string& id) {
  using namespace client;
  Are<StatusOr<std::unique_ptr<PrivateServer>>>(PrivateServer::Start("scnpg-server"));
  const Client local(PrivateServer::Start().value()->address());
  const TlsOptions tls = {.authorities = "", .certificate = "", .key = ""};
  const Client remote("", ClientOptions{.patience = absl::Seconds(1), .token = "", .tls = tls});

  const ArrayLayout layout = {
      .rows = 5, .features = 1, .order = v1::ORDER_BY_ROWS, .feature_names = {"x"}};
  const Upload::Content content = std::filesystem::path("file");
  const Upload upload = {.header = {},
                         .parts = {Upload::Part{.kind = v1::PART_FEATURES, .content = content}}};
  Are<Upload>(FileUpload("file"), FileUpload("file", "labels", v1::DataFile()),
              ValuesUpload(std::as_bytes(std::span(x))), DenseUpload(layout, ArrayValues(x)),
              DenseUpload(layout, x, x), SparseUpload(layout, x, indices, starts),
              SparseUpload(layout, x, indices, starts, x));
  const UploadOptions options = {.skip_if_stored = false,
                                 .on_progress = [](const UploadProgress& progress) {
                                   Are<int64_t>(progress.sent_bytes, progress.total_bytes.value());
                                 }};

  const Client::Watcher watcher = [](const v1::WatchJobResponse&) {};
  Are<StatusOr<v1::Dataset>>(local.UploadDataset(upload), local.UploadDataset(upload, options),
                             local.GetDataset(id));
  Are<StatusOr<vector<v1::Dataset>>>(local.ListDatasets());
  Are<StatusOr<v1::Job>>(local.SubmitJob(v1::JobSpec()), local.SubmitJob(v1::JobSpec(), id),
                         local.GetJob(id), local.CancelJob(id), local.WatchJob(id),
                         local.WatchJob(id, watcher, std::stop_token()));
  Are<StatusOr<vector<v1::Job>>>(local.ListJobs(), local.ListJobs(v1::JOB_STATE_QUEUED, 5));
  Are<absl::Status>(local.DeleteDataset(id), local.DeleteJob(id));
  Are<StatusOr<v1::Result>>(local.GetResult(id));
  Are<StatusOr<v1::PredictResponse>>(local.Predict(v1::PredictRequest()));
  Are<StatusOr<v1::ServerStatus>>(remote.GetStatus());
  Are<bool>(IsToken(id), HasEnded(v1::Job()));
  Are<string>(Reason(absl::OkStatus()));
}
