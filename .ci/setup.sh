# Sourced by ./dev. Installs and builds into .dev/, and keeps standard output for the command itself.
state=$root/.dev
python_versions=(3.11 3.13)
uv_version=0.13.15
actionlint_version=1.7.12
default_python=${BONEBAKE_PYTHON:-$([[ -x /usr/bin/python3.13 ]] && echo 3.13 || echo 3.11)}
mkdir -p "$state"
# With relative paths, ccache shares objects between build folders and between checkouts.
export CCACHE_BASEDIR=$root

python_of() { echo "$state/python$1/bin/python"; }

refuse() {
  echo "dev: $*" >&2
  exit 1
}

# Runs one set-up step at a time across processes, and shows its output only when it fails.
quietly() {
  local log
  log=$(mktemp)
  if ! flock "$state/lock" "$@" >"$log" 2>&1; then
    cat "$log" >&2
    rm -f "$log"
    refuse "this step failed: $*"
  fi
  rm -f "$log"
}

install_debian_packages() {
  # Elsewhere the compiler is the user's to install, and CMake fetches the libraries.
  command -v dpkg-query >/dev/null || return 0
  local installed name missing=() as_root=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for name in "$@"; do grep -qxF "installed $name" <<<"$installed" || missing+=("$name"); done
  ((${#missing[@]})) || return 0
  echo "dev: installing ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  quietly "${as_root[@]}" apt-get update
  quietly "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "${missing[@]}"
}

install_base() {
  install_debian_packages g++ cmake ninja-build ccache ca-certificates python3-dev python3-venv \
    libeigen3-dev libglm-dev libimath-dev libopenexr-dev libpng-dev libpugixml-dev libtinygltf-dev nlohmann-json3-dev zlib1g-dev catch2 \
    libegl1 libgl1 libsm6 libx11-6 libxfixes3 libxi6 libxkbcommon0 libxrender1 libxxf86vm1 locales libxt6"$(t64 libxt6)"
  [[ -x $state/tools/bin/uv ]] && return
  quietly python3 -m venv "$state/tools"
  quietly "$state/tools/bin/pip" install "uv==$uv_version"
}

# Debian 13 and Ubuntu 24.04 renamed some libraries for 64-bit time.
t64() { if apt-cache show "$1t64" >/dev/null 2>&1; then echo t64; fi; }

# Installs a dependency group of pyproject.toml into an environment, again whenever that file changes.
install_group() {
  local stamp=$1/.$2-installed
  cmp -s "$root/pyproject.toml" "$stamp" && return
  echo "dev: installing the $2 packages into ${1#"$root/"}" >&2
  quietly "$state/tools/bin/uv" pip install --python "$1/bin/python" --group "$root/pyproject.toml:$2"
  cp "$root/pyproject.toml" "$stamp"
}

# uv downloads a Python only when none is found, and it cannot see pyenv's inactive ones.
path_with_python() {
  printf '%s:' "${PYENV_ROOT:-$HOME/.pyenv}/versions/$1".*/bin
  echo "$PATH"
}

make_environment() {
  local environment=$state/python$1
  if [[ ! -x $environment/bin/python ]]; then
    quietly env PATH="$(path_with_python "$1")" "$state/tools/bin/uv" venv --no-project --python "$1" "$environment"
  fi
  install_group "$environment" dev
  echo "$root/addon" >"$environment/lib/python$1/site-packages/bonebake.pth"
}

prepare_tools() {
  cmp -s "$root/.ci/setup.sh" "$state/.base-installed" || { install_base && cp "$root/.ci/setup.sh" "$state/.base-installed"; }
  install_group "$state/tools" build
}

# Sets `cmake_options` to what all builds share. They name one pybind11, so that ccache compiles the bindings once.
set_cmake_options() {
  local launcher
  launcher=$(command -v ccache || true)
  cmake_options=(-DCMAKE_C_COMPILER_LAUNCHER="$launcher" -DCMAKE_CXX_COMPILER_LAUNCHER="$launcher"
    -Dpybind11_DIR="$("$state/tools/bin/python" -m pybind11 --cmakedir)")
}

configure() {
  local folder=$state/build/$1
  shift
  [[ -e $folder/build.ninja ]] && return
  echo "dev: building ${folder#"$root/"}" >&2
  set_cmake_options
  quietly cmake -S "$root" -B "$folder" -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_EXPORT_COMPILE_COMMANDS=ON \
    "${cmake_options[@]}" "$@"
}

# Leaves a Python with bpy that imports bonebake from this checkout.
prepare() {
  prepare_tools
  make_environment "$1"
  configure "$1" -DPython_EXECUTABLE="$(python_of "$1")" -DBONEBAKE_MODULE_FOLDER="$root/addon/bonebake"
  quietly cmake --build "$state/build/$1"
}

build_core_tests() {
  prepare_tools
  configure "$1" -DBONEBAKE_BINDINGS=OFF -DBONEBAKE_TESTS=ON -DBONEBAKE_SANITIZE="$([[ $1 == sanitized ]] && echo ON || echo OFF)"
  quietly cmake --build "$state/build/$1"
}

install_test_tools() {
  install_debian_packages chromium glslang-tools spirv-cross mono-mcs xauth xvfb \
    libegl-dev libegl-mesa0 libgl-dev libgl1-mesa-dri libgles2
  install_node_packages
}

install_node_packages() {
  command -v npm >/dev/null || install_debian_packages npm
  cmp -s "$root/tests/package.json" "$state/node/package.json" && return
  mkdir -p "$state/node"
  cp "$root/tests/package.json" "$state/node/"
  (quietly npm install --prefix "$state/node" --no-audit --no-fund) || { rm "$state/node/package.json" && exit 1; }
}

# Debian has no actionlint. conda-forge's is ready to run; Go takes minutes to build it.
install_actionlint() {
  [[ $("$state/tools/bin/actionlint" -version 2>/dev/null) =~ ^v?"$actionlint_version"$'\n' ]] && return
  echo "dev: installing actionlint" >&2
  rm -f "$state/tools/bin/actionlint"
  if command -v micromamba >/dev/null; then
    install_conda_packages "$state/actionlint" --no-deps "actionlint=$actionlint_version"
    cp "$state/actionlint/bin/actionlint" "$state/tools/bin/"
  elif command -v go >/dev/null; then
    quietly env GOBIN="$state/tools/bin" CGO_ENABLED=0 go install "github.com/rhysd/actionlint/cmd/actionlint@v$actionlint_version"
  else
    refuse "cannot fetch actionlint. Install micromamba, or Go 1.21 or later."
  fi
}

install_conda_packages() {
  quietly micromamba create --yes --override-channels --channel conda-forge --prefix "$@"
}
