# Stands in for cargo and pip in the shell examples. The programs are already built and installed,
# and an example must change nothing outside its scratch folder.
# The runner sets PROJECT to the repository, and puts the built programs on PATH.

refuse() {
    echo "$*" >&2
    return 1
}

# Usage: has_manifest NAME ARGUMENT...
# One of the arguments must be a folder of the project that holds this manifest.
has_manifest() {
    local manifest=$1 argument folder
    shift
    for argument; do
        folder=${argument#CLONE/} # The docs' name for the reader's copy of the project.
        folder=${folder%%\[*}     # A Python package may be followed by its [extras].
        if [[ $folder == */* && -f $PROJECT/$folder/$manifest ]]; then
            return 0
        fi
    done
    refuse "no folder with a $manifest is named in: $*"
}

cargo() {
    case "$*" in
    "run --release -- "*) swlda "${@:4}" ;;
    "run --release -p "*" --example "*) has_manifest Cargo.toml "crates/$4" && "$6" ;;
    # The tasks take long and rewrite the docs. With --help they only check their arguments.
    "xtask "*) xtask "${@:2}" --help >/dev/null ;;
    "test "*) grep -qxF "cargo $*" "$PROJECT/.ci/run" || refuse ".ci/run does not run: cargo $*" ;;
    "install "* | "add "*) has_manifest Cargo.toml "$@" ;;
    *) refuse "tests/docs/installers.sh does not know: cargo $*" ;;
    esac
}

pip() {
    case "$*" in
    "install "*) has_manifest pyproject.toml "$@" ;;
    *) refuse "tests/docs/installers.sh does not know: pip $*" ;;
    esac
}
