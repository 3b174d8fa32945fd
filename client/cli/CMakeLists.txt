find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

add_library(scnpg_flags OBJECT
  command_flags.cc
  command_line.cc
  described_flags.cc
  file_flags.cc
  help.cc
  job_flags.cc)

add_library(scnpg_commands STATIC
  answer_facts.cc
  backend.cc
  catalog_commands.cc
  comparison_table.cc
  credentials.cc
  curve_plot.cc
  description.cc
  feature_table.cc
  fit_commands.cc
  format.cc
  grid_table.cc
  interrupt.cc
  job_spec.cc
  json.cc
  listing.cc
  output_checks.cc
  output_file.cc
  predict_command.cc
  problem_text.cc
  progress.cc
  score_table.cc
  solution_cells.cc
  summary.cc
  synthetic.cc
  tuning_table.cc
  wording.cc)
target_sources(scnpg_commands PRIVATE $<TARGET_OBJECTS:scnpg_flags>)

foreach(target scnpg_flags scnpg_commands)
  scnpg_join_sources(${target})
  target_compile_definitions(${target} PRIVATE SCNPG_VERSION="${PROJECT_VERSION}")
  target_link_libraries(${target}
    PUBLIC scnpg_client scnpg_options
    PRIVATE absl::str_format absl::strings CLI11::CLI11 nlohmann_json::nlohmann_json Threads::Threads)
endforeach()
# The flags are declared once, and optimizing CLI11 would only slow the build.
target_compile_options(scnpg_flags PRIVATE -O0)
target_compile_options(scnpg_commands PRIVATE -O1)

add_executable(scnpg_cli main.cc)
set_target_properties(scnpg_cli PROPERTIES OUTPUT_NAME scnpg)
target_link_libraries(scnpg_cli PRIVATE scnpg_commands)
