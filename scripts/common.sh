# Installing packages and building, for the scripts beside this file. All of it talks on standard error.
# shellcheck shell=bash

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${FREEBOUND_BUILD_DIR:-$root/build}
[[ $build == /* ]] || build=$PWD/$build
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}
build_packages=(gcc make cmake pkgconf openmpi-bin libopenblas-dev libjansson-dev libpetsc-real-dev libslepc-real-dev)
package_advice=

say() {
  printf '%s\n' "$*" >&2
}

# Ends the script. Packages that could not be installed are the likely cause, so they are named last.
fail() {
  say "$@"
  [[ -z $package_advice ]] || say "$package_advice"
  exit 2
}

# Installs what is missing of the build's packages and the given ones. Where it cannot, it lists them and goes on,
# since the same software may have come from elsewhere.
require_packages() {
  [[ -z ${PETSC_DIR:-} ]] || return 0
  local package missing=() sudo=()

  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    package_advice="There is no apt here. Install the counterparts of these Debian packages: ${build_packages[*]} $*"
    [[ -f $build/CMakeCache.txt ]] || say "$package_advice"
    return 0
  fi
  for package in "${build_packages[@]}" "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
  ((${#missing[@]})) || return 0

  say "Missing Debian packages: ${missing[*]}"
  package_advice="To install what is missing, run as root: apt-get update && apt-get install ${missing[*]}"
  if [[ $(id -u) != 0 ]]; then
    sudo=(sudo)
    if ! command -v sudo >/dev/null || ! { sudo -n true 2>/dev/null || { [[ -t 0 ]] && sudo -v; }; }; then
      say "$package_advice"
      return 0
    fi
  fi
  say "Installing them with apt-get, which can take a few minutes."
  local apt=("${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  "${apt[@]}" update >&2 </dev/null || say "The package lists could not all be updated."
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null </dev/null || fail "apt-get failed."
  package_advice=
}

# configure FOLDER [CMAKE OPTION]...
configure() {
  local folder=$1 choice="$root ${CC:-} ${PETSC_DIR:-} ${PETSC_ARCH:-} ${SLEPC_DIR:-}"
  shift
  if ! mkdir -p "$folder" || [[ ! -w $folder ]]; then
    fail "Cannot write in $folder. Set FREEBOUND_BUILD_DIR to a folder of your own."
  fi

  # CMake's cache would keep the compiler and the libraries that it found first.
  if [[ -f $folder/choice.txt && $(<"$folder/choice.txt") != "$choice" ]]; then
    rm -rf "$folder/CMakeCache.txt" "$folder/CMakeFiles"
  fi
  printf '%s\n' "$choice" >"$folder/choice.txt"
  cmake -S "$root" -B "$folder" "$@" >"$folder/configure.log" || fail "The build could not be configured."
}

# compile FOLDER [TARGET]...: shows only the complaints, about all files at once, and keeps the rest in FOLDER/build.log.
compile() {
  MAKEFLAGS=k cmake --build "$1" --parallel "$jobs" --target "${2:-all}" "${@:3}" >"$1/build.log" && return
  grep -E -A 6 '(error|warning):|undefined reference' "$1/build.log" >&2 # Ninja reports on standard output.
  return 1
}

# One BLAS thread to a rank. Open MPI may run as root and on more ranks than cores, and adds nothing to our message
# when the exit code is not zero.
prepare_mpi() {
  export OPENBLAS_NUM_THREADS=${OPENBLAS_NUM_THREADS:-1}
  export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_orte_execute_quiet=1
  export OMPI_MCA_rmaps_base_oversubscribe=1
  export PRTE_MCA_rmaps_default_mapping_policy=${PRTE_MCA_rmaps_default_mapping_policy:-:oversubscribe}
  MPIEXEC=${MPIEXEC:-$(sed -n 's/^MPIEXEC_EXECUTABLE:[A-Z]*=//p' "$build/CMakeCache.txt")}
  export MPIEXEC
}
