# Sourced by ./dev. Takes sources and headers from Debian's archive, with lists of its own, and installs nothing.

# Sets `apt_options` so that apt reads FOLDER/sources.list and FOLDER/parts, and writes only into FOLDER.
use_private_apt() {
  mkdir -p "$1"/{lists/partial,parts}
  touch "$1/sources.list"
  apt_options=(-o "Dir::Etc::SourceList=$1/sources.list" -o "Dir::Etc::SourceParts=$1/parts"
    -o "Dir::State::Lists=$1/lists" -o "Dir::Cache=$1" -o "APT::Sandbox::User=$(id -un)")
}

list_source_packages() {
  local folder=$state/sources file
  install_debian_packages dpkg-dev
  use_private_apt "$folder"
  [[ ! -e /etc/apt/sources.list ]] || sed -n 's/^deb /deb-src /p' /etc/apt/sources.list >"$folder/sources.list"
  for file in /etc/apt/sources.list.d/{debian,ubuntu}.sources; do
    [[ ! -e $file ]] || sed 's/^Types:.*/Types: deb-src/' "$file" >"$folder/parts/${file##*/}"
  done
  quietly apt-get "${apt_options[@]}" update
}

unpack_source_package() {
  local package=$1 destination=$2 scratch version
  scratch=$(mktemp -d "$destination.XXXXXX")
  # A mirror may list a security update whose source it lacks, so older versions follow the newest.
  for version in $(apt-cache "${apt_options[@]}" showsrc "$package" | sed -n 's/^Version: //p' | sort -urV); do
    env -C "$scratch" apt-get "${apt_options[@]}" source "$package=$version" >/dev/null 2>&1 || continue
    # Another ./dev may have been quicker.
    mv -T "$scratch"/*/ "$destination" 2>/dev/null || true
    break
  done
  rm -rf "$scratch"
  [[ -d $destination ]] || refuse "cannot fetch the source of $package. Check that 'apt-get update' works."
}

# Sets `source_options` so that CMake builds the named libraries from this system's source packages.
# Debian ships some only as shared libraries, and none for Windows. Without apt, CMake fetches its pinned releases.
use_library_sources() {
  local name is_listed=
  local -A packages=([eigen]=eigen3 [json]=nlohmann-json3 [libpng]=libpng1.6)
  source_options=()
  command -v apt-get >/dev/null || return 0
  for name in "$@"; do
    if [[ ! -d $state/sources/$name ]]; then
      [[ $is_listed ]] || list_source_packages
      is_listed=yes
      unpack_source_package "${packages[$name]:-$name}" "$state/sources/$name"
    fi
    source_options+=("-DFETCHCONTENT_SOURCE_DIR_${name^^}=$state/sources/$name")
  done
}

# Unpacks the headers of Python VERSION into FOLDER from whichever Debian release has them. Fails if none has.
fetch_debian_python_headers() {
  local version=$1 destination=$2 keyring=/usr/share/keyrings/debian-archive-keyring.gpg scratch suite
  command -v apt-get >/dev/null || return 1
  install_debian_packages debian-archive-keyring
  scratch=$(mktemp -d "$destination.XXXXXX")
  use_private_apt "$scratch"
  for suite in stable sid; do
    echo "deb [signed-by=$keyring] http://deb.debian.org/debian $suite main" >"$scratch/sources.list"
    apt-get "${apt_options[@]}" update >/dev/null 2>&1 || continue
    env -C "$scratch" apt-get "${apt_options[@]}" download "libpython$version-dev/$suite" >/dev/null 2>&1 || continue
    dpkg-deb --extract "$scratch"/libpython*.deb "$scratch"
    # The pyconfig.h beside Python.h only picks the processor's own, by a path that exists once installed.
    cp "$scratch"/usr/include/*/"python$version/pyconfig.h" "$scratch/usr/include/python$version/"
    mv -T "$scratch/usr/include/python$version" "$destination"
    break
  done
  rm -rf "$scratch"
  [[ -e $destination/Python.h ]]
}
