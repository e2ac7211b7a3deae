# shellcheck shell=bash
# Set-up for the other scripts. Each function installs only what is missing, and says so first.

# Installs Debian or Ubuntu packages. Elsewhere it only names them.
need_packages() {
    if ! command -v dpkg-query >/dev/null; then
        echo "Not Debian or Ubuntu: make sure that you have the likes of $*" >&2
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        [[ $(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    echo "Installing with apt: ${missing[*]}" >&2
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# A linker, and Rust no older than Cargo.toml asks for.
need_rust() {
    local least have
    least=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    case $OSTYPE in
    linux*) command -v cc >/dev/null || need_packages gcc libc6-dev ;;
    darwin*) xcode-select -p >/dev/null 2>&1 || echo "Rust needs a linker: run xcode-select --install" >&2 ;;
    esac
    PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    have=$(rustc --version 2>/dev/null | cut -d' ' -f2) || true
    if [[ -n $have ]] && printf '%s\n' "$least" "$have" | sort --version-sort --check=quiet; then
        return
    fi
    if ! command -v rustup >/dev/null; then
        command -v curl >/dev/null || need_packages curl ca-certificates
        echo "Installing rustup, in ~/.cargo and ~/.rustup" >&2
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs | sh -s -- -y --no-modify-path --default-toolchain none
    fi
    if ! rustup run "$least" rustc --version >/dev/null 2>&1; then
        echo "Installing Rust $least with rustup" >&2
        rustup toolchain install "$least" --profile default
    fi
    export RUSTUP_TOOLCHAIN=$least
}

# Vulkan, with Mesa's drivers; one of them needs no graphics card. Windows and macOS come with a renderer.
need_renderer() {
    [[ $OSTYPE != linux* ]] || need_packages libvulkan1 mesa-vulkan-drivers
}

# What a window on Linux loads at run time, for X11 and for Wayland.
need_window() {
    [[ $OSTYPE != linux* ]] ||
        need_packages libx11-xcb1 libxkbcommon-x11-0 libxcursor1 libxi6 libxrandr2 libwayland-client0
}

# Enters a virtual environment in the build folder, with the Python tools.
need_python() {
    local environment=${CARGO_TARGET_DIR:-$PWD/target}/python
    python3 -c 'import ensurepip' 2>/dev/null || need_packages python3 python3-venv
    if ! "$environment/bin/python" -m pip --version >/dev/null 2>&1; then
        echo "Making a virtual environment in $environment" >&2
        python3 -m venv --clear "$environment"
    fi
    export VIRTUAL_ENV=$environment PATH=$environment/bin:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1
    python -m pip install --quiet --requirement python/requirements.txt
}

# Builds the Python package, and installs it in that environment.
need_python_package() {
    need_python
    python -m pip install --quiet --no-build-isolation --no-deps --force-reinstall .
}
