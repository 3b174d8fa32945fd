// The commands that look after datasets, and after what a lasting server holds.

#include <functional>
#include <iostream>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/backend.h"
#include "client/cli/commands.h"
#include "client/cli/description.h"
#include "client/cli/json.h"
#include "client/cli/listing.h"
#include "client/cli/wording.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

constexpr Backend::Fallback kLasting = Backend::Fallback::kLasting;

absl::Status DeleteJobOrDataset(const client::Client& client, const std::string& id) {
  absl::Status status = client.DeleteJob(id);
  if (absl::IsNotFound(status)) status = client.DeleteDataset(id);
  if (!absl::IsNotFound(status)) return status;
  return absl::NotFoundError(absl::StrCat("the server has no job or dataset ", id));
}

using JobChange = std::function<absl::StatusOr<v1::Job>(const client::Client&, const std::string&)>;

// As with `kill` and `rm`, a bad id does not stop the work on the other ids.
absl::Status ChangeJobs(const Arguments& arguments, const JobChange& change) {
  return Backend::With(arguments, kLasting, [&](Backend& backend) {
    absl::Status status;
    std::vector<v1::Job> jobs;
    for (const std::string& id : arguments.ids) {
      const absl::StatusOr<v1::Job> job = change(backend.client(), id);
      if (absl::IsUnavailable(job.status())) return job.status();
      if (job.ok()) jobs.push_back(*job);
      status.Update(job.status());
    }
    if (arguments.json) std::cout << JobsJson(jobs);
    return status;
  });
}

absl::Status SetPinned(const Arguments& arguments, bool pinned) {
  return ChangeJobs(arguments, [pinned](const client::Client& client, const std::string& id) {
    return client.PinJob(id, pinned);
  });
}

}  // namespace

absl::Status Upload(const Arguments& arguments) {
  return Backend::With(arguments, kLasting, [&](Backend& backend) {
    const DataArgument& data = arguments.data;
    client::Upload upload = client::FileUpload(data.source, data.labels, data.reading);
    if (!arguments.name.empty()) upload.header.set_name(arguments.name);
    ASSIGN_OR_RETURN(const v1::Dataset dataset, backend.Store(upload, {.columns = true}));
    std::cout << (arguments.json ? DatasetJson(dataset) : client::Printable(dataset.id()) + "\n");
    return absl::OkStatus();
  });
}

absl::Status Inspect(const Arguments& arguments) {
  return Backend::With(arguments, Backend::Fallback::kPrivate, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::Dataset dataset, backend.Inspect(arguments.data));
    if (arguments.json) {
      std::cout << DatasetJson(dataset);
      return absl::OkStatus();
    }
    std::cout << Description(dataset) << (dataset.notes().empty() ? "" : "\n");
    for (const v1::Note& note : dataset.notes()) {
      std::cout << Severity(note) << ": " << client::Printable(TextOf(note)) << "\n";
    }
    return absl::OkStatus();
  });
}

absl::Status ListDatasets(const Arguments& arguments) {
  return Backend::With(arguments, kLasting, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const std::vector<v1::Dataset> datasets, backend.client().ListDatasets());
    std::cout << (arguments.json ? DatasetsJson(datasets) : DatasetsTable(datasets));
    return absl::OkStatus();
  });
}

absl::Status ListJobs(const Arguments& arguments) {
  return Backend::With(arguments, kLasting, [&](Backend& backend) {
    constexpr size_t kScreenful = 100;
    const size_t limit = arguments.limit.value_or(arguments.json ? SIZE_MAX : kScreenful);
    ASSIGN_OR_RETURN(const auto jobs,
                     backend.client().ListJobs(arguments.state, limit, arguments.search));
    std::cout << (arguments.json ? JobsJson(jobs) : JobsTable(jobs));
    if (!arguments.limit && jobs.size() == limit) {
      std::cerr << "scnpg: these are the newest " << limit << "; --limit 0 lists all\n";
    }
    return absl::OkStatus();
  });
}

absl::Status ShowStatus(const Arguments& arguments) {
  return Backend::With(arguments, kLasting, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::ServerStatus status, backend.client().GetStatus());
    std::cout << (arguments.json ? StatusJson(status) : StatusTable(status));
    return absl::OkStatus();
  });
}

absl::Status Cancel(const Arguments& arguments) {
  return ChangeJobs(arguments, &client::Client::CancelJob);
}

absl::Status Pin(const Arguments& arguments) { return SetPinned(arguments, true); }

absl::Status Unpin(const Arguments& arguments) { return SetPinned(arguments, false); }

absl::Status Delete(const Arguments& arguments) {
  return Backend::With(arguments, kLasting, [&](Backend& backend) {
    absl::Status status;
    std::vector<std::string> deleted;
    for (const std::string& id : arguments.ids) {
      absl::Status deletion = DeleteJobOrDataset(backend.client(), id);
      if (absl::IsUnavailable(deletion)) return deletion;
      if (deletion.ok()) deleted.push_back(id);
      status.Update(deletion);
    }
    if (arguments.json) std::cout << DeletedJson(deleted);
    return status;
  });
}

}  // namespace scnpg::cli
