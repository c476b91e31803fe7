#!/bin/sh
# Runs tests/windows with Windows' own Python and wheels, under Wine. It needs micromamba, for that Python.
set -eu
here="$PWD/build/windows"
export WINEPREFIX="$here/prefix" WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml=;ucrtbase=n,b"
wine=/usr/lib/wine/wine64
uv=.venv/bin/uv
command -v micromamba >/dev/null || { echo "make windows-test needs micromamba on the PATH." >&2; exit 1; }
trap '/usr/lib/wine/wineserver -k || true' EXIT
mkdir -p "$here"

test -f "$here/python/python.exe" \
  || micromamba create --quiet --yes -p "$here/python" --platform win-64 -c conda-forge python=3.11
rm -rf build/lib "$here/wheel"
$uv build --quiet --wheel --out-dir "$here/wheel"
$uv pip install --quiet --python .venv/bin/python --python-platform x86_64-pc-windows-msvc --python-version 3.11 \
  --only-binary :all: --target "$here/python/Lib/site-packages" --reinstall-package fishweir -c constraints.txt \
  "$here"/wheel/*.whl pytest hypothesis

# Wheels written in Rust ask for a library that Wine 8 lacks.
library="$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll"
if [ ! -f "$library" ]; then
  $wine wineboot -i
  x86_64-w64-mingw32-gcc -shared -o "$library" -x c - -ladvapi32 <<'END'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
END
fi

# Under Wine, Python needs pipes for its streams.
{ : | $wine "$here/python/python.exe" -m pytest -p no:cacheprovider tests/windows "$@" 2>&1; echo $? >"$here/status"; } | cat
exit "$(cat "$here/status")"
