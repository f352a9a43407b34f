# Shared by `package` and `check`. Installs the pinned tools, and sets $here and $tools.

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
mkdir -p "${CARGO_TARGET_DIR:=$here/../target}"
CARGO_TARGET_DIR=$(cd "$CARGO_TARGET_DIR" && pwd)
export CARGO_TARGET_DIR
tools=$CARGO_TARGET_DIR/python-tools/bin

if ! cmp -s "$here/tools.txt" "$tools/../tools.txt"; then
    [[ -x $tools/pip ]] || python3 -m venv "$CARGO_TARGET_DIR/python-tools"
    "$tools/pip" install --quiet --disable-pip-version-check --requirement "$here/tools.txt"
    cp "$here/tools.txt" "$tools/../tools.txt"
fi
