# shellcheck shell=bash
# shellcheck disable=SC2154
# What tools/boot and tools/cross share. Each sets $build, its own folder.

# fetch_packages FOLDER ARCHITECTURE STATUS PACKAGE ...
# Fills FOLDER with the packages, and what they depend on, that a system with the dpkg status file STATUS lacks.
# apt works in a folder of its own, so nothing on this system changes.
fetch_packages() {
    local folder=$1 apt=$build/apt-$2
    mkdir -p "$apt/lists/partial"
    cat "$3" >"$apt/status"
    rm -rf "$folder" && mkdir -p "$folder/partial"
    local options=(-qq -o "APT::Architecture=$2" -o "APT::Architectures=$2" -o "Dir::State=$apt"
        -o "Dir::State::status=$apt/status" -o "Dir::Cache=$apt" -o "Dir::Cache::archives=$folder"
        -o "APT::Sandbox::User=$(id -un)" -o Acquire::Retries=3)
    # One source that is out of reach fails the update, though the others may have all that is needed.
    apt-get "${options[@]}" update >&2 || true
    apt-get "${options[@]}" install --download-only --no-install-recommends --yes "${@:4}" >&2
}

# make_package FOLDER [CPACK_OPTION ...]: packs the build in FOLDER, and prints the package's path.
make_package() {
    rm -rf "$1/package"
    cpack --config "$1/CPackConfig.cmake" -B "$1/package" "${@:2}" >/dev/null || return
    echo "$1"/package/*.deb
}

check_package() {
    lintian --allow-root --fail-on error,warning "$1"
    echo "ok: Lintian finds no error or warning in ${1##*/}"
}
