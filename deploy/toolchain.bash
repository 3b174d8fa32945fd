# shellcheck shell=bash
# Finds the compiler, the libraries and the tools. Source it from the project's root.
#
# SCNPG_TOOLCHAIN says where they come from:
#   debian   Debian 12's packages, which are installed through apt
#   conda    conda-forge's, which are installed into build/conda and need no root
#   system   whatever is installed already

find_conda() {
  command -v micromamba || command -v mamba || command -v conda
}

choose_toolchain() {
  if [[ -n ${SCNPG_TOOLCHAIN-} ]]; then
    echo "$SCNPG_TOOLCHAIN"
  elif ! find_conda >/dev/null; then
    # On other systems this names what to install.
    echo debian
  elif deploy/install-packages --can "$@"; then
    echo debian
  else
    echo conda
  fi
}

# Puts first on PATH an environment with the packages of deploy/packages/conda/$1.txt. It is made
# anew whenever they change or the checkout moves.
use_conda_list() {
  local prefix=$PWD/build/conda/$1 platform=linux-64 conda wanted specs
  [[ $(uname -m) == x86_64 ]] || platform=linux-$(uname -m)
  wanted=$(sed "/^#/d; s/@PLATFORM@/$platform/" "deploy/packages/conda/$1.txt") || return
  if [[ $(cat "$prefix/installed" 2>/dev/null) != "$prefix $wanted" ]]; then
    if ! conda=$(find_conda); then
      echo "This needs conda-forge's packages, but none of micromamba, mamba and conda is on PATH." >&2
      echo "Install one of them, which needs no root, and try again." >&2
      return 1
    fi
    echo "Installing deploy/packages/conda/$1.txt"
    mapfile -t specs <<<"$wanted"
    rm -rf "$prefix"
    "$conda" create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge \
      "${specs[@]}" >&2 || return
    echo "$prefix $wanted" >"$prefix/installed"
  fi
  PATH=$prefix/bin:$PATH
}

use_conda() {
  local list libraries=$PWD/build/conda/libraries
  for list in libraries "$@"; do use_conda_list "$list" || return; done
  export CC=$libraries/bin/gcc CXX=$libraries/bin/g++ CMAKE_PREFIX_PATH=$libraries
  export PKG_CONFIG_PATH=$libraries/lib/pkgconfig
  # Those of an active environment would bring in its headers and libraries.
  unset CFLAGS CPPFLAGS CXXFLAGS LDFLAGS
}

# Installs what is missing of the lists in deploy/packages, and sets up this shell to use it.
use_toolchain() {
  SCNPG_TOOLCHAIN=$(choose_toolchain "$@")
  export SCNPG_TOOLCHAIN
  case $SCNPG_TOOLCHAIN in
    debian) deploy/install-packages "$@" ;;
    conda) use_conda "$@" ;;
    system) ;;
    *)
      echo "SCNPG_TOOLCHAIN is $SCNPG_TOOLCHAIN, but must be debian, conda or system." >&2
      return 2
      ;;
  esac
}

# Configures the preset $1 with any further arguments. CMake keeps the compiler and the libraries
# that it has found, so a folder from another toolchain is begun afresh.
configure_preset() {
  local folder=build/$1 compiler=${CXX-}
  if [[ -e $folder/compiler && $(<"$folder/compiler") != "$compiler" ]]; then rm -rf "$folder"; fi
  mkdir -p "$folder"
  echo "$compiler" >"$folder/compiler"
  cmake --preset "$@" --log-level=WARNING >/dev/null
}
