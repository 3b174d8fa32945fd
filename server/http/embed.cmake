# Usage: cmake -DFOLDER=... -DOUTPUT=... -P embed.cmake
# Writes the definition of DashboardFiles, with every file of FOLDER.

file(GLOB names RELATIVE ${FOLDER} ${FOLDER}/*)
foreach(name IN LISTS names)
  file(READ ${FOLDER}/${name} content HEX)
  string(REGEX REPLACE ".." "\\\\x\\0" content "${content}")
  string(APPEND entries "{\"${name}\", \"${content}\"sv},\n")
endforeach()

file(WRITE ${OUTPUT} "#include \"server/http/dashboard_files.h\"
namespace scnpg::server {
std::span<const DashboardFile> DashboardFiles() {
using namespace std::string_view_literals;
static constexpr DashboardFile kFiles[] = {
${entries}};
return kFiles;
}
}
")
