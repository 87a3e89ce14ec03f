# The Debian packages that the project needs, and `need`, which installs those that are missing.
# Sourced by ./run and the scripts in .ci.

command_packages=(g++ cmake ninja-build libeigen3-dev libboost-dev libboost-filesystem-dev
  nlohmann-json3-dev libcli11-dev libfmt-dev libtbb-dev libnlopt-dev gnuplot-nox fonts-dejavu-core)
bench_packages=("${command_packages[@]}" libbenchmark-dev)
# The Python package is an extension of Python, and so is each model that JiTCDDE compiles.
python_packages=(python3 python3-venv python3-dev)
# The tests cover the benchmarks' logic too.
test_packages=("${bench_packages[@]}" "${python_packages[@]}" libgtest-dev libgmock-dev
  python3-jsonschema)
desolve_packages=(r-cran-desolve r-cran-jsonlite r-base-dev)
ci_packages=(git clang clang-format clang-tidy libclang-rt-dev dpkg-dev file
  texlive-latex-recommended chromium)

is_installed() {
  local candidates=("$1")
  [[ $1 == gnuplot-nox ]] && candidates+=(gnuplot-x11 gnuplot-qt)
  dpkg-query -W -f '${db:Status-Status}\n' "${candidates[@]}" 2>/dev/null | grep -x installed >/dev/null ||
    [[ $1 == gnuplot-nox && -n $(command -v gnuplot) ]]
}

# Where it cannot install, it names the packages and goes on: they may be there in another form.
need() {
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not Debian. Please provide the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do is_installed "$package" || missing+=("$package"); done
  ((${#missing[@]} > 0)) || return 0
  if ((EUID != 0)); then
    if [[ -t 0 ]]; then as_root=(sudo); else as_root=(sudo -n); fi
  fi
  echo "Installing ${missing[*]}" >&2
  if ! { { "${as_root[@]}" apt-get update -qq || true; } &&
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends "${missing[@]}"; } >&2; then
    echo "Could not install them. As root, run: apt-get install ${missing[*]}" >&2
  fi
}

# need_environment FOLDER PIP-ARGUMENTS...: a virtual environment of Python with these packages.
need_environment() {
  local python=/usr/bin/python3
  [[ -x $python ]] || python=python3
  [[ -x $1/bin/pip ]] || "$python" -m venv "$1"
  "$1/bin/pip" install --quiet --disable-pip-version-check "${@:2}" >&2
}
