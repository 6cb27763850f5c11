# Sourced by ./dev. Installs the Godot and Blender executables that the tests drive.
# Debian has them only in releases that this system may not run, so each gets a small system of its own in .dev/.
applications=$state/applications
blender_release=(trixie blender python3-numpy python3-requests libgl1 libegl1 libgl1-mesa-dri)
godot_release=(forky godot ca-certificates libgl1 libegl1 libgl1-mesa-dri mesa-vulkan-drivers libvulkan1
  libfontconfig1 libxcursor1 libxi6 libxinerama1 libxkbcommon0 libxrandr2)

# Takes a Debian release, the program and further packages. The launcher sees every file of this system but for
# /usr and /etc, so paths mean the same inside.
install_application() {
  local release=$1 program=$2 system=$applications/$2 as_root=()
  [[ $(cat "$system.packages" 2>/dev/null) == "$*" ]] && return
  command -v dpkg-query >/dev/null || refuse "$program is installed only on Debian and its relatives."
  install_debian_packages bubblewrap debian-archive-keyring mmdebstrap
  quietly bwrap --dev-bind / / true
  echo "dev: installing $program from Debian $release into ${system#"$root/"}" >&2
  ((EUID == 0)) || as_root=(sudo)
  mkdir -p "$applications/bin"
  quietly "${as_root[@]}" rm -rf --one-file-system "$system"
  # A mirror that holds a snapshot keeps its index past the week for which it is dated. Signatures are still checked.
  quietly "${as_root[@]}" mmdebstrap --variant=essential --include="${*:2}" --skip=output/dev \
    --keyring=/usr/share/keyrings/debian-archive-keyring.gpg --aptopt='Acquire::Check-Valid-Until "false"' \
    "$release" "$system" "deb http://deb.debian.org/debian $release main"
  cat >"$applications/bin/$program" <<LAUNCHER
#!/bin/sh
system=\$(dirname "\$(readlink -f "\$0")")/../$program
exec bwrap --die-with-parent --dev-bind / / --ro-bind "\$system/usr" /usr --ro-bind "\$system/etc" /etc \\
  --setenv PATH /usr/bin -- $program "\$@"
LAUNCHER
  chmod +x "$applications/bin/$program"
  echo "$*" >"$system.packages"
}

# An executable that the user has named is left alone. One that cannot be had only makes its tests skip.
install_applications() {
  local status=0
  [[ ${BONEBAKE_BLENDER:-} ]] || in_subshell install_application "${blender_release[@]}" || status=$?
  [[ ${BONEBAKE_GODOT:-} ]] || in_subshell install_application "${godot_release[@]}" || status=$?
  ((status == 0)) || echo "dev: an executable could not be installed, so the tests that need it will be skipped." >&2
}

# So that a refusal ends this step alone.
in_subshell() { ("$@"); }
