# Sets $python to an interpreter that is new enough. $PYTHON, if set, is tried first.
for python in "${PYTHON:-python3}" python3 python3.13 python3.12 python3.11 python3.14 python ""; do
    if [ -z "$python" ]; then
        echo "simplexd needs Python 3.11 or later. Install it, or set PYTHON to its path." >&2
        exit 1
    fi
    "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null && break
done
