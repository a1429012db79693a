# What release/try asks of a binary. Each check starts in a scratch folder, and its last line sums it up.

checks=(native screen debug lsp depth compiler challenge examples golden)

didact() {
    "${launch[@]}" "$@"
}

milliseconds() {
    local start
    start=$(date +%s%N)
    didact run --native "$1" collatz.parl >"$1.txt"
    echo $((($(date +%s%N) - start) / 1000000))
}

# Where no machine code can be made, the interpreter goes on in silence. Only the time tells.
check_native() {
    cp "$root/benches/programs/collatz.parl" .
    never=$(milliseconds never)
    always=$(milliseconds always)
    echo "$never ms interpreted, $always ms as machine code"
    cmp never.txt always.txt
    [ $((always * 3)) -lt $((never * 2)) ]
}

check_screen() {
    cp "$unpacked/examples/docs/bounce.parl" .
    # The second round replaces files that exist.
    for format in ppm png gif ppm png gif; do
        didact run bounce.parl --screen "bounce.$format"
    done
    cmp bounce.ppm "$unpacked/examples/docs/bounce.ppm"
    [ "$(head -c 4 bounce.png | tail -c 3)$(head -c 3 bounce.gif)" = PNGGIF ]
    echo "PPM, PNG and GIF"
}

check_debug() {
    sed 's/$/\r/' "$unpacked/examples/docs/mistakes/squares.parl" >squares.parl
    printf '%s\r\n' 'break square' continue locals 'delete 1' continue 'back 2' | didact debug squares.parl | tee debug.txt
    grep -qx 'n = 1' debug.txt
    grep -q '^at squares.parl:15,' debug.txt
    echo "a script and a program with CR LF"
}

check_lsp() {
    send() {
        local message="{\"jsonrpc\":\"2.0\",$1}"
        printf 'Content-Length: %d\r\n\r\n%s' "${#message}" "$message"
    }
    local file='"uri":"file:///c%3A/my%20work/a.parl"'
    {
        send '"id":1,"method":"initialize","params":{"capabilities":{}}'
        send '"method":"initialized","params":{}'
        send '"method":"textDocument/didOpen","params":{"textDocument":{'"$file"',"languageId":"parl","version":1,"text":"let total:int = 1;\r\n__print totl;\r\n"}}'
        send '"id":2,"method":"textDocument/hover","params":{"textDocument":{'"$file"'},"position":{"line":0,"character":5}}'
        # Diagnostics wait for a pause in the messages.
        sleep 3
        send '"id":3,"method":"shutdown"'
        send '"method":"exit"'
    } | didact lsp | tee lsp.txt
    grep -q undeclared-name lsp.txt
    grep -q '"contents"' lsp.txt
    printf '\na diagnostic and a hover\n'
}

check_depth() {
    echo "put $(printf '(1 + %.0s' {1..1900}) 1 $(printf ')%.0s' {1..1900});" >nested.cuppa
    echo 'declare f(n) return 1 + f(n + 1); put f(0);' >endless.cuppa
    for way in --native=never --native=always --machine=exp2; do
        [ "$(didact run "$way" nested.cuppa)" = 1901 ]
        status=0
        didact run "$way" --max-memory 64M endless.cuppa || status=$?
        [ $status = 70 ]
    done
    echo "deep nesting and endless recursion"
}

check_compiler() {
    mkdir 'my cases'
    cp "$unpacked"/examples/cuppa/* 'my cases'
    didact test 'my cases' --filter cases/p --compiler "'$itself' compile --lang cuppa -"
    didact test 'my cases' --compiler "'$itself' compile {} -o {out}" --steps --junit report.xml
    didact test 'my cases' --compiler "'$itself' compile {}" --runner "'$itself' run --machine exp2 {}"
    didact test 'my cases' --interpreter "'$itself' run {}"
    echo 'while (1) {}' >'my cases/spins.cuppa'
    echo 1 >'my cases/spins.out'
    didact test 'my cases/spins.cuppa' --timeout 2 --interpreter "'$itself' run {}" >spins.txt || true
    grep 'timed out' spins.txt
    echo "--compiler, --runner, --interpreter and --timeout"
}

check_challenge() {
    # This compiler refuses functions, which must be found.
    didact challenge --lang cuppa --count 60 --timeout 60 -o findings \
        --compiler "'$itself' compile --lang cuppa --disable functions -" || true
    ls findings/*.cuppa
    didact challenge --lang ifj26 --enable all --itself --allow-open --count 10 --timeout 60 -o own
}

check_examples() {
    cd "$unpacked/examples"
    didact test --timeout 300 spheres.parl $(printf '%s\n' */ | grep -v '^languages/')
}

check_golden() {
    cd "$root"
    didact test --route all --timeout 300 ${CASES:-testdata}
}
