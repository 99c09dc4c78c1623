#!/usr/bin/env bash
# Usage: install.sh [--root FOLDER] [--rollback | --remove]
#
# Installs or upgrades the monitor. From a checkout it needs the network, and from a folder of bundle.sh it does not.
# It can be run again at any time. It keeps the configuration, and the release in use until the new one works.
#
#   --rollback      go back to the release before this one
#   --remove        remove the program and its units, and keep the configuration and the stored reports
#   --root FOLDER   put everything under this folder, and touch no user or service: for a trial
source "$(dirname "$0")/common.sh"

action=upgrade
while [ $# -gt 0 ]; do
    case $1 in
        --root) set_root "${2:-}"; shift ;;
        --rollback | --remove) action=${1#--} ;;
        -h | --help) usage; exit ;;
        *) fail "there is no option $1; see --help" ;;
    esac
    shift
done

home=$root/opt/seastate
settings=$root/etc/seastate
state=$root/var/lib/seastate
cache=$root/var/cache/seastate
unit_folder=$root/etc/systemd/system
command=$root/usr/local/bin/seastate
units=(seastate.service seastate-fleet.service seastate-bridge.service)
settle_s=20  # a service that is ready and then falls over does so on its first readings

# The release that `current` or `previous` points to, or nothing.
release_at() {
    readlink -e "$home/$1" || true
}

point() {
    ln -sfn "releases/${2##*/}" "$home/$1.new"
    mv -fT "$home/$1.new" "$home/$1"
}

as_service() {
    if [ -n "$root" ]; then "$@"; else runuser -u seastate -- "$@"; fi
}

prepare_system() {
    if [ -z "$root" ] && ! getent passwd seastate >/dev/null; then
        useradd --system --user-group --groups dialout --home-dir "$state" --shell /usr/sbin/nologin seastate
    fi
    mkdir -p "$home/releases" "$unit_folder" "${command%/*}"
    install -d -m 750 "$settings" "$state" "$cache"
    own root:seastate "$settings"
    own seastate:seastate "$state" "$cache"
    [ -e "$settings/config.toml" ] || put 640 root:seastate "$settings/config.toml" <"$1/deploy/config.toml"
    # The default of [storage] directory is `state` beside the configuration, where the service cannot write.
    [ -e "$settings/state" ] || ln -sfn ../../var/lib/seastate "$settings/state"
}

# build BUNDLE RELEASE. A virtual environment cannot be moved, so it is made where it will stay.
build() {
    echo "Installing release ${2##*/}."
    rm -rf "$2"
    unfinished=$2
    "$python" -m venv "$2"
    PIP_CONFIG_FILE=/dev/null "$2/bin/pip" install --isolated --quiet --disable-pip-version-check --no-cache-dir \
        --no-index --find-links "$1/wheels" 'onboard-seastate[netcdf,plot]' ||
        fail "the wheels did not install, and nothing was replaced." \
            "Is the disk full, or is the bundle not for $(uname -m) and $("$python" -V)?"
    cp -r --no-preserve=mode "$1"/{deploy,systemd,docs} "$2"
    chmod +x "$2"/deploy/{install,broker}.sh
}

try_out() {
    echo "Trying it with $settings/config.toml. Compiling takes about a minute."
    (cd / && as_service env NUMBA_CACHE_DIR="$cache" "$1/bin/python" -I "$1/deploy/preflight.py" "$settings/config.toml") ||
        fail "release ${1##*/} does not work here, for the reason above, and nothing was replaced"
}

activate() {
    local unit
    for unit in "${units[@]}"; do
        put 644 root:root "$unit_folder/$unit" <"$1/systemd/$unit"
    done
    point current "$1"
    ln -sfn ../../../opt/seastate/current/bin/seastate "$command"
    sync -f "$home"
    if has_systemd; then systemctl daemon-reload; fi
}

# The units that run, or keep trying to.
units_in_use() {
    local unit
    has_systemd || return 0
    for unit in "${units[@]}"; do
        case $(systemctl is-active "$unit") in active | activating) echo "$unit" ;; esac
    done
}

# Whether these units start, and stay up.
restart() {
    local started
    [ $# -gt 0 ] || return 0
    echo "Restarting $*."
    systemctl restart "$@" || return 1
    started=$(systemctl show --property ActiveState,InvocationID "$@")
    sleep $settle_s
    [ "$started" = "$(systemctl show --property ActiveState,InvocationID "$@")" ]
}

# `previous` is set first, so that --rollback works if this is cut short.
switch_to() {
    local old older in_use
    old=$(release_at current) older=$(release_at previous)
    if [ -z "$old" ] || [ "$1" = "$old" ]; then
        activate "$1"
        return
    fi
    mapfile -t in_use < <(units_in_use)
    point previous "$old"
    activate "$1"
    if ! restart "${in_use[@]}"; then
        activate "$old"
        if [ -n "$older" ]; then point previous "$older"; else rm "$home/previous"; fi
        prune
        restart "${in_use[@]}" || fail "neither release starts, and ${old##*/} is back; see journalctl -u 'seastate*'"
        fail "release ${1##*/} did not start, so ${old##*/} is running again; see journalctl -u 'seastate*'"
    fi
}

prune() {
    local release
    for release in "$home"/releases/*; do
        case $(realpath "$release") in
            "$(release_at current)" | "$(release_at previous)") ;;
            *) rm -rf "$release" ;;
        esac
    done
}

upgrade() {
    local bundle=$source_tree wheel version release
    need_python
    if [ -f "$source_tree/pyproject.toml" ]; then
        bundle=$work/bundle
        bash "$source_tree/deploy/bundle.sh" "$bundle"
    fi
    [ -f "$bundle/SHA256SUMS" ] || fail "$bundle is neither a checkout nor a whole bundle; run the install.sh of one"
    (cd "$bundle" && sha256sum --check --quiet --strict SHA256SUMS) ||
        fail "$bundle is damaged, and nothing was replaced; copy it again"

    wheel=$(grep -o 'onboard_seastate-[^-]*' "$bundle/SHA256SUMS")
    version=${wheel#*-}
    release=$(realpath "$home")/releases/$version-$({ cat "$bundle/SHA256SUMS"; "$python" -V; } | sha256sum | cut -c1-12)
    prepare_system "$bundle"
    [ -e "$release/complete" ] || build "$bundle" "$release"
    try_out "$release"
    sync -f "$release"
    touch "$release/complete"
    unfinished=
    switch_to "$release"
    prune
    if [ -e "$root/etc/mosquitto/seastate/acl" ]; then
        bash "$release/deploy/broker.sh" --root "${root:-/}" update || echo "Run broker.sh update once that is mended." >&2
    fi
    echo "Release ${release##*/} is installed. The manual is $home/current/docs/ship/installing.md."
}

rollback() {
    local release
    release=$(release_at previous)
    [ -n "$release" ] || fail "there is no earlier release to go back to"
    try_out "$release"
    switch_to "$release"
    echo "Release ${release##*/} is back."
}

remove() {
    local unit
    for unit in "${units[@]}" seastate-kiosk.service; do
        if has_systemd && [ -e "$unit_folder/$unit" ]; then systemctl disable --now "$unit"; fi
        rm -f "$unit_folder/$unit"
    done
    if has_systemd; then systemctl daemon-reload; fi
    rm -rf "$home" "$cache" "$command"
    echo "Removed. $settings and $state are kept."
}

need_superuser
mkdir -p "$home"
exec 9<"$home"
flock --nonblock 9 || fail "another install.sh is running; wait for it"
work=$(mktemp -d) unfinished=
trap 'rm -rf "$work" ${unfinished:+"$unfinished"}' EXIT
$action
