# Shared by the scripts that build and run the Home Assistant test rig. Source it from bash.
RIG_SCRIPTS=$(dirname "$(realpath "${BASH_SOURCE[0]}")")
CACHE=${XDG_CACHE_HOME:-$HOME/.cache}/wyoming-cloudasr
TOOLS=$CACHE/tools
mkdir -p "$CACHE"

# build_once NAME INPUTS COMMAND...: runs COMMAND to fill $CACHE/NAME, unless the same INPUTS
# filled it before. The stamp comes last, so an interrupted build starts over.
build_once() {
  local folder=$CACHE/$1 inputs=$2
  shift 2
  (
    flock 9
    [ "$(cat "$folder/.inputs" 2>/dev/null)" = "$inputs" ] && exit
    echo "Building $folder" >&2
    rm -rf "$folder"
    "$@" "$folder" >&2
    printf '%s\n' "$inputs" >"$folder/.inputs"
  ) 9>"$folder.lock"
}

# The server's own interpreter, or else the system's.
host_python() {
  local python=$RIG_SCRIPTS/../../.venv/bin/python
  [ -x "$python" ] || python=$(command -v python3)
  realpath "$python"
}

build_tools() {
  "$(host_python)" -m venv "$1"
  "$1/bin/pip" install --quiet uv patchelf
}

need_tools() { build_once tools "uv patchelf $(host_python)" build_tools; }
