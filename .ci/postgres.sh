# Starts a throw-away PostgreSQL cluster on loopback, sets OTEP_TEST_POSTGRES, and removes the
# cluster when the calling script ends.

postgres_bin=$(dirname "$(ls /usr/lib/postgresql/*/bin/initdb | sort -V | tail -n 1)")
cluster=$(mktemp -d)

# PostgreSQL does not run as root.
as_owner() {
  if [ "$(id -u)" = 0 ]; then (cd / && runuser -u postgres -- "$@"); else "$@"; fi
}
[ "$(id -u)" != 0 ] || chown postgres "$cluster"

trap 'as_owner "$postgres_bin/pg_ctl" -D "$cluster/data" -m immediate -s stop; rm -rf "$cluster"' EXIT
as_owner "$postgres_bin/initdb" -D "$cluster/data" -U otep -A trust -E UTF8 --no-locale --no-sync >/dev/null
for port in $(seq 25432 25451); do
  if as_owner "$postgres_bin/pg_ctl" -D "$cluster/data" -l "$cluster/log" -w -s \
    -o "-h 127.0.0.1 -p $port -k $cluster -c max_connections=300" start; then
    export OTEP_TEST_POSTGRES="postgres://otep@127.0.0.1:$port"
    break
  fi
done
: "${OTEP_TEST_POSTGRES:?PostgreSQL did not start}"
