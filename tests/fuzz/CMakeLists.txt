set(SCNPG_FUZZING_ENGINE "" CACHE STRING "The linker's flag for a fuzzing engine")

find_package(LibArchive REQUIRED)

# Without an engine it is only compiled, so that it cannot go stale.
add_library(reader_fuzz_target OBJECT reader_fuzzer.cc)
target_link_libraries(reader_fuzz_target PUBLIC scnpg_ingest LibArchive::LibArchive)
target_compile_options(reader_fuzz_target PRIVATE -O1)

if(SCNPG_FUZZING_ENGINE)
  add_executable(reader_fuzzer)
  target_link_libraries(reader_fuzzer PRIVATE reader_fuzz_target ${SCNPG_FUZZING_ENGINE})
endif()
