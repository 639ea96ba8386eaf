# Runs each fairdraw command once, in the working folder, with nothing else installed.
set -eu
unset FAIRDRAW_TOKEN_FILE
services=
trap 'kill $services' EXIT

# Starts a service on a free port, and sets `url`.
serve() {
    : >"$2.txt"
    "$@" --port 0 >"$2.txt" 2>"$2.log" &
    services="$services $!"
    until read -r _ _ url <"$2.txt"; do kill -0 $! && sleep 0.1; done
}

# A visit to an asynchronous run exits with 4 while there is more to do.
visit() { "$@" || [ $? = 4 ]; }

# Without the lab's extra, the command must say how to install it.
with_lab() {
    said=$("$@" 2>&1) || case $said in *"needs the 'lab' extra"*) ;; *) echo "$said" && false ;; esac
}

echo '{"kind": "pair", "n": 3}' >game.json
echo '{"kind": "python", "players": ["a", "b", "c"]}' >costly.json
echo 'def worth(coalition): return len(coalition) ** 2' >worth.py
mkdir teams
printf 'day,value\n1,10\n2,20\n3,40\n' >outcomes.csv
printf 'day,value\n1,11\n2,22\n3,38\n' >teams/north.csv
printf 'day,value\n1,9\n2,17\n3,41\n' >teams/south.csv

fairdraw game costly.json --utility worth.py:worth --jobs 2
fairdraw plan game.json
fairdraw run game.json --samples 20 --adversary shift --victim p1 --attack-budget 2 --out attacked
fairdraw log attacked
fairdraw party-page
fairdraw lab simulate game.json --samples 20 --victim p1 --runs 4 --processes 2
fairdraw lab rank game.json --samples 20 --victim p1 --runs 4 --adversary shift --adversary late
with_lab fairdraw lab worst-case game.json --victim p1 --attack-budget 1 --samples 2
with_lab fairdraw lab paper --quick

serve fairdraw ledger
export FAIRDRAW_LEDGER="$url"
serve fairdraw evaluator
mkdir keys
for name in north south; do fairdraw keygen $name --key keys/$name.key; done
fairdraw keygen payer
create() {
    fairdraw create --truth outcomes.csv --target value --roster keys --referee payer.key \
        --pot 100.00 --within 1.00 --async
}
fairdraw cancel "$(create)"
run=$(create)
play() {
    fairdraw play "$run" --key keys/$1.key --predictions teams/$1.csv --once --yes --out $1
}
visit play north
fairdraw extend "$run"
visit play south
visit play north
fairdraw attest "$run" --key payer.key --truth outcomes.csv
play north
play south
fairdraw list
fairdraw show "$run"
fairdraw verify north --run "$run" --require-guarantee
fairdraw explain north south
fairdraw compare north south
fairdraw export "$run" --out archive --remove

for name in p1 p2 p3; do fairdraw keygen $name; done
run=$(fairdraw create game.json --roster p1.pub --roster p2.pub --roster p3.pub --samples 50)
fairdraw attack "$run" --key p2.key --key p3.key --adversary constant --victim p1 &
fairdraw play "$run" --key p1.key --yes
wait $!
echo "Every command ran."
