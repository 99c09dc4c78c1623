#!/usr/bin/env bash
# Usage: broker.sh [--root FOLDER] COMMAND
#
# Sets up Debian's Mosquitto. It can be run again: passwords and the certificate authority are kept.
#
#   ship [ADDRESS...]   the broker on board, for the vessel id in /etc/seastate/config.toml
#   shore ADDRESS...    the broker ashore
#   add USER            admit a user, or replace a password. Ashore, a ship's user is her id
#   revoke USER         shut a user out
#   update              let a ship's broker of an earlier release pass on what this one sends. install.sh runs it
#   watch               print the messages on this computer's broker, until Ctrl-C
#
# An ADDRESS is a host name or IP address by which others reach this computer; the certificate is made for them.
# Passwords are made here, and written to files. None is ever printed.
source "$(dirname "$0")/common.sh"

if [ "${1:-}" = --root ]; then set_root "${2:-}"; shift 2; fi

settings=$root/etc/seastate
folder=$root/etc/mosquitto/seastate
private=$folder/private
shipped=$source_tree/deploy/mosquitto
valid_days=7300  # a ship's working life: nobody is on board to renew a certificate

check_name() {
    [[ $1 =~ ^[A-Za-z0-9_][A-Za-z0-9_.-]*$ ]] || fail "'$1' is not a usable name; use letters, digits, '_', '-' and '.'"
}

need_broker() {
    [ -e "$folder/acl" ] || fail "the broker is not set up; run broker.sh ship, or broker.sh shore, first"
}

is_ashore() {
    grep -qx 'user fleet' "$folder/acl" 2>/dev/null
}

# The service on this computer reads its own password. The others are kept to be handed over.
password_file() {
    local service=seastate
    if is_ashore; then service=fleet; fi
    if [ "$1" = $service ]; then echo "$settings/mqtt.password"; else echo "$private/$1.password"; fi
}

users_but() {
    [ ! -e "$folder/passwords" ] || awk -F: -v user="$1" '$1 "" != user ""' "$folder/passwords"
}

new_password() {
    openssl rand -hex 24 | put 640 root:seastate "$(password_file "$1")"
}

# Enter a user with the password that is in its file. printf is part of the shell, so no process shows it.
admit() {
    local file
    file=$(password_file "$1")
    [ -s "$file" ] || new_password "$1"
    printf '%s:%s\n' "$1" "$(<"$file")" >"$work/user"
    mosquitto_passwd -U "$work/user"
    users_but "$1" >>"$work/user"
    put 640 root:mosquitto "$folder/passwords" <"$work/user"
    echo "The password of $1 is in $file."
}

# certify NAME OPTION... makes a key and its certificate in the work folder.
certify() {
    openssl req -x509 -config /dev/null -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days $valid_days \
        -keyout "$work/$1.key" -out "$work/$1.crt" "${@:2}" 2>"$work/openssl" || fail "openssl: $(<"$work/openssl")"
}

make_certificates() {
    local address names=DNS:localhost,IP:127.0.0.1
    for address; do
        if [[ $address =~ ^[0-9.]+$|^[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:]*$ ]]; then
            names+=,IP:$address
        elif [[ $address =~ ^[A-Za-z0-9][A-Za-z0-9.-]*$ ]]; then
            names+=,DNS:$address
        else
            fail "'$address' is not a host name or an IP address; leave out any mqtts:// and port"
        fi
    done
    if [ ! -e "$folder/ca.crt" ]; then
        certify ca -subj "/CN=seastate authority $(openssl rand -hex 4)" -addext subjectKeyIdentifier=hash \
            -addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign
        put 600 root:root "$private/ca.key" <"$work/ca.key"
        put 644 root:root "$folder/ca.crt" <"$work/ca.crt"
    fi
    [ $# -gt 0 ] || [ ! -e "$folder/server.crt" ] || return 0
    certify server -subj "/CN=seastate broker" -CA "$folder/ca.crt" -CAkey "$private/ca.key" \
        -addext "subjectAltName=$names" -addext extendedKeyUsage=serverAuth -addext authorityKeyIdentifier=keyid
    put 640 root:mosquitto "$folder/server.key" <"$work/server.key"
    put 644 root:root "$folder/server.crt" <"$work/server.crt"
}

# set_up ROLE VESSEL_ID ADDRESS...
set_up() {
    local drop_in=$root/etc/systemd/system/mosquitto.service.d
    mkdir -p "$folder" "$root/etc/mosquitto/conf.d" "$drop_in"
    install -d -m 700 "$private"
    make_certificates "${@:3}"
    sed "s/VESSEL_ID/$2/" "$shipped/$1.acl" | put 640 root:mosquitto "$folder/acl"
    sed "s| /etc/| $root/etc/|" "$shipped/$1.conf" | put 644 root:root "$root/etc/mosquitto/conf.d/seastate.conf"
    put 644 root:root "$drop_in/seastate.conf" <"$shipped/restart.conf"
    for user in $(sed -n 's/^user //p' "$folder/acl"); do admit "$user"; done
    if has_systemd; then
        systemctl daemon-reload
        systemctl enable --quiet mosquitto
        systemctl restart mosquitto || fail "Mosquitto did not start; see /var/log/mosquitto/mosquitto.log"
    fi
    echo "The broker is set up. Its clients need $folder/ca.crt."
}

ship() {
    local id
    ! is_ashore || fail "this is a shore broker, and the ships would be shut out; use another computer"
    id=$("$python" -c 'import sys, tomllib; print(tomllib.loads(open(sys.argv[1], encoding="utf-8-sig").read())["vessel"]["id"])' \
        "$settings/config.toml" 2>/dev/null) ||
        fail "$settings/config.toml gives no id in [vessel]; add it, and run seastate check"
    check_name "$id"
    set_up ship "$id" "$@"
}

shore() {
    [ $# -gt 0 ] || fail "give the host name or address by which the ships reach this computer"
    [ ! -e "$folder/acl" ] || is_ashore || fail "this is a ship's broker, and she would be shut out; use another computer"
    set_up shore "" "$@"
}

# Mosquitto reads the passwords again, and drops a client whose password no longer holds.
reload() {
    if has_systemd; then systemctl try-reload-or-restart mosquitto; fi
}

# Only the missing line is added, so that whatever else was written in the list stays.
update() {
    need_broker
    ! grep -q '^topic write seastate/[^/]*/loading$' "$folder/acl" || return 0
    sed '\|^topic write seastate/[^/]*/acknowledge$|{p;s|acknowledge$|loading|}' "$folder/acl" >"$work/acl"
    ! cmp -s "$work/acl" "$folder/acl" || return 0
    put 640 root:mosquitto "$folder/acl" <"$work/acl"
    reload
    echo "A display on another computer may now enter the loading."
}

add() {
    [ $# -eq 1 ] || fail "name one user"
    need_broker
    check_name "$1"
    new_password "$1"
    admit "$1"
    reload
}

revoke() {
    [ $# -eq 1 ] || fail "name one user"
    need_broker
    check_name "$1"
    users_but "$1" >"$work/users"
    ! cmp -s "$work/users" "$folder/passwords" || fail "there is no user $1"
    put 640 root:mosquitto "$folder/passwords" <"$work/users"
    rm -f "$(password_file "$1")"
    reload
    echo "$1 is shut out."
}

# mosquitto_sub takes its options from a file, which keeps the password off the command line.
watch() {
    local user=seastate port
    need_broker
    if is_ashore; then user=office; fi
    port=$(awk '$1 == "listener" {print $2; exit}' "$root/etc/mosquitto/conf.d/seastate.conf")
    printf -- '-u %s\n-P %s\n' $user "$(<"$(password_file $user)")" >"$work/mosquitto_sub"
    XDG_CONFIG_HOME=$work mosquitto_sub -h 127.0.0.1 -p "$port" -v -t 'seastate/+/state' -t 'seastate/+/status' "$@"
}

case ${1:-} in
    ship | shore | add | revoke | update | watch) ;;
    -h | --help) usage; exit ;;
    *) fail "give one of the commands ship, shore, add, revoke, update and watch; see --help" ;;
esac
need_superuser
[ -d "$settings" ] || fail "$settings is missing; run install.sh first"
for tool in openssl mosquitto_passwd mosquitto_sub; do
    command -v $tool >/dev/null || fail "$tool is missing; install Debian's mosquitto, mosquitto-clients and openssl"
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"$@"
