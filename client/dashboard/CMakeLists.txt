# Bundles the dashboard into the folder `dist` here, from a copy, so that the source tree stays clean.

find_program(NPM npm REQUIRED)
set(out ${CMAKE_CURRENT_BINARY_DIR})
file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*)
set(settings package.json package-lock.json tsconfig.json)

add_custom_command(
  OUTPUT ${out}/installed
  COMMAND ${CMAKE_COMMAND} -E copy ${settings} ${out}
  COMMAND ${NPM} --prefix ${out} ci --omit=dev --ignore-scripts --no-audit --no-fund --loglevel=error
  COMMAND ${CMAKE_COMMAND} -E touch ${out}/installed
  DEPENDS ${settings}
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}
  COMMENT "Installing the dashboard's packages")

add_custom_command(
  OUTPUT dist/index.html
  COMMAND ${CMAKE_COMMAND} -E rm -rf src dist
  COMMAND ${CMAKE_COMMAND} -E copy_directory ${CMAKE_CURRENT_SOURCE_DIR}/src src
  COMMAND ${NPM} run --silent bundle
  DEPENDS ${out}/installed ${sources}
  COMMENT "Bundling the dashboard")

add_custom_target(scnpg_dashboard DEPENDS dist/index.html)
