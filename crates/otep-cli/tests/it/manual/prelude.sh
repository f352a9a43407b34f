# What a page's shell knows before its first command. STATE is a folder that the test reads.
set -o pipefail
trap 'stop server; stop carrier' EXIT

# start NAME COMMAND...: runs a program as if in another terminal, and returns once it listens.
# Its address is then in $STATE/NAME.
start() {
  local name=$1 log=$STATE/$1.log
  shift
  stop "$name"
  : >"$log"
  "$@" >>"$log" 2>&1 &
  echo $! >"$STATE/$name.pid"
  # The character after the port shows that all of it has been written.
  until [[ $(<"$log") =~ (127\.0\.0\.1:[1-9][0-9]*)[^0-9] ]]; do
    if ! kill -0 $! 2>/dev/null || ((SECONDS > 300)); then
      cat "$log" >&2
      return 1
    fi
    sleep 0.05
  done
  printf %s "${BASH_REMATCH[1]}" >"$STATE/$name"
}

stop() {
  [[ -f $STATE/$1.pid ]] || return 0
  local pid=$(<"$STATE/$1.pid")
  kill -KILL "$pid" 2>/dev/null
  wait "$pid" 2>/dev/null
  rm -f "$STATE/$1.pid" "$STATE/$1"
}

otep() {
  if [[ $1 == serve ]]; then
    start server "$(type -P otep)" "$@" --listen 127.0.0.1:0
  else
    command otep "$@"
  fi
}

# `cargo run` runs what is already built.
cargo() {
  local call="$*"
  while (($#)) && [[ $1 != -- ]]; do shift; done
  shift
  case ${call%% -- *} in
    'run' | 'run --no-default-features') otep "$@" ;;
    'run --example mock_carrier') start carrier "$MOCK_CARRIER" "$@" --port 0 ;;
    *) echo "the test cannot run: cargo $call" >&2 && return 1 ;;
  esac
}

curl() {
  command curl --disable --silent --show-error --fail --max-time 120 "$@"
}
