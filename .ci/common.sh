# What .ci/run and .ci/platforms share. Each is a list of steps, and runs those that are named on
# its command line, or else all.
set -euo pipefail
shopt -s inherit_errexit
cd "$(dirname "${BASH_SOURCE[0]}")/.."
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PATH=$checkout/.venv/bin:$PATH ALIGNKIT_REQUIRE_KERNEL=1
export PIP_COMPILE=false # compiling every module of every library would take minutes
unset PYTHONPATH

run_steps() {
    for step; do
        printf '\n== %s\n' "$step"
        TIMEFORMAT="== $step took %0R s, and %0U + %0S s of CPU"
        time ("step_$step")
    done
    printf '\n== Passed in %s s\n' "$SECONDS"
}

# Install the Debian packages that are missing, which needs root or sudo.
debian() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# from_conda NAME PACKAGE...: install packages of conda-forge in $scratch/NAME.
from_conda() {
    micromamba create -y -p "$scratch/$1" -c conda-forge "${@:2}" >"$scratch/conda.log" 2>&1 ||
        { cat "$scratch/conda.log" && return 1; }
}

# The path of the source distribution. Installs start from it, so that a file missing from it shows.
sdist() {
    [ -d "$scratch/sdist" ] || uv build -q --sdist --out-dir "$scratch/sdist" "$checkout"
    echo "$scratch"/sdist/*.tar.gz
}

# The path of a wheel that was built without a compiler.
plain_wheel() {
    [ -d "$scratch/plain" ] ||
        CC=false ALIGNKIT_REQUIRE_KERNEL='' uv build -q --wheel --out-dir "$scratch/plain" "$(sdist)"
    echo "$scratch"/plain/*.whl
}

# The tests of the C code: the backend's, those that use the `isa` fixture, and test_NAME.py for
# each extension NAME.
# shellcheck disable=SC2034
mapfile -t kernel_tests < <({
    ls "$checkout"/tests/plugins/native/test_*.py "$checkout"/tests/backends/test_band.py
    grep -rlw --include='test_*.py' isa "$checkout/tests"
    for folder in plugins/*/c/*/; do
        find "$checkout/tests" -name "test_$(basename "$folder").py"
    done
} | sort -u)
