#!/bin/sh
# A user's script, written against release dc26532. Never edit it.
# Run it in an empty folder: script.sh SWLDA DATA_FOLDER
set -eux
swlda=$1 data=$2 here=$(dirname "$0")
wine=$data/wine.csv plants=$here/plants.csv reviewed=$here/reviewed.csv cases=$data/cases
header() { test "$(head -n 1 "$1")" = "$2"; }
lines() { test "$(wc -l <"$1")" -eq "$2"; }
has_keys() { file=$1; shift; for key; do grep -q "\"$key\":" "$file"; done; }
has() { file=$1; shift; for pair; do grep -q "\"${pair%=*}\": ${pair#*=},\?\$" "$file"; done; }
facts() { "$swlda" inspect "$1" --json >facts.json; shift; has facts.json "$@"; }
# Two files of predictions have the same header and classes, and numbers within a tolerance.
agree() {
    header "$1" "$(head -n 1 "$2")"
    lines "$1" "$(wc -l <"$2")"
    paste -d, "$1" "$2" | awk -F, -v tolerance="$3" 'NR > 1 {
        half = NF / 2
        if ($1 != $(half + 1)) exit 1
        for (at = 2; at <= half; at++)
            if ($at !~ /^[0-9]/ || ($at - $(half + at)) ^ 2 > tolerance ^ 2) exit 1
    }'
}

# Saved models predict as they did. The features of text are summed in 32 bits.
for pair in text:1e-5 combined:1e-5 unskewed:1e-9 passes:1e-9; do
    model=$here/${pair%:*}
    "$swlda" predict "$model.json" "$here/plants-new.csv" --proba --typicality >old.csv
    agree old.csv "$model.expected.csv" "${pair#*:}"
    "$swlda" transform "$model.json" "$here/plants-new.csv" >plane.csv
    header plane.csv LD1,LD2
done
facts "$here/combined.json" terms=82 unskew='"yes"'
has_keys facts.json text columns unskewed_features
printf 'a grey key\nthe acorn cup\n' >notes.txt
test "$("$swlda" predict "$here/text.json" notes.txt | xargs)" = "predicted ash oak"

# The saved decisions open whole.
cp "$here/decisions.csv" saved.csv
saved() { "$swlda" "$@" --decisions saved.csv --text note --categories soil --missing mean; }
saved review "$reviewed" --id tag --status --json -o status.json
has status.json rows=48 checked=16 found=7 dropped=3 unsure=4 spot_checks=4 'remaining=[0-9.]*'
has_keys status.json interval
saved relabel "$reviewed" --id tag -o corrected.csv
awk -F, -v OFS=, '{ row = NR - 1 } row == 6 || row == 10 || row == 31 { next }
    row == 1 { $6 = "-ve" } row == 3 { $6 = "épicéa" } row == 5 || row == 45 { $6 = "drop" }
    { print }' "$reviewed" >wanted.csv
cmp corrected.csv wanted.csv

# Their hashes find rows that have moved: that of the features where other cells have changed, and
# that of the cells where the features have. Row 10 has a twin, and row 14 only one hash.
awk 'NR == 1 { print; next } { row[NR] = $0 } END { while (NR > 1) print row[NR--] }' \
    "$reviewed" >reversed.csv
awk '{ print (NR == 1 ? "plot" : NR % 2) "," $0 }' reversed.csv >wider.csv
grep -v -e typed -e '^10,' -e '^14,' "$here/decisions.csv" | cut -d, -f 1,3- >saved.csv
saved review wider.csv --id tag --ignore plot --status --json >status.json
has status.json checked=12 found=6 dropped=2 unsure=3 spot_checks=4
saved review reversed.csv --id tag --ignore height --status --json >status.json
has status.json checked=12 found=6 dropped=2 unsure=3 spot_checks=4

# A review in a spreadsheet, of a table whose fourth row has a wrong label.
sed '5s/cultivar_1/cultivar_3/' "$wine" >wrong.csv
review() { "$swlda" review wrong.csv --decisions answers.csv "$@"; }
answer() { awk -F, -v OFS=, 'NR > 1 { $5 = $1 == 4 ? "cultivar_1" : "right" } 1' >>answers.csv; }
review --next 10 --show alcohol -o batch.csv
header batch.csv row,id,label,suggested,decision,content,spot_check,alcohol
grep -q '^4,,cultivar_3,cultivar_1,,' batch.csv
answer <batch.csv
review --spot-check 20 --seed 1 --group magnesium >batch.csv
review --spot-check 20 --seed 1 --group magnesium | cmp - batch.csv
answer <batch.csv
review --status --json >status.json
has status.json checked=30 found=1 spot_checks=20
review --status >status.txt
test -s status.txt
"$swlda" relabel wrong.csv --decisions answers.csv --output mended.csv
cmp mended.csv "$wine"
"$swlda" fit wrong.csv --decisions answers.csv -o mended.json
"$swlda" audit wrong.csv --decisions answers.csv | grep -q '^4,cultivar_1,'
"$swlda" evaluate wrong.csv --decisions answers.csv -m lda --folds 2 --predictions held.csv
grep -q '^4,cultivar_1,' held.csv
"$swlda" report wrong.csv --decisions answers.csv -m lda --folds 2 --contiguous -o report.html
grep -q '<svg' report.html

# The page is served, and its address printed.
"$swlda" review wrong.csv --decisions page.csv --no-open --port 0 --image 13x1 >page.txt 2>&1 &
server=$!
trap 'kill "$server"' EXIT
waited=0
until grep -qs 'http://127\.0\.0\.1:' page.txt; do
    kill -0 "$server"
    test $((waited += 1)) -le 600
    sleep 0.1
done
trap - EXIT
kill "$server"
wait "$server" || true

# The audit. The last two rows are a copy of the first, and an outlier.
{ cat wrong.csv; sed -n 2p "$wine"; echo 99,99,99,99,999,99,99,9,99,99,99,99,99999,cultivar_2; } |
    awk '{ print (NR == 1 ? "bottle" : "b" (NR - 1)) "," $0 }' >named.csv
audit() { "$swlda" audit named.csv --id bottle "$@" >audit.csv; }
audit --all-columns
header audit.csv row,label,suspicion,confidence,suggested,verdict,file,id,outlier_score,first_copy
grep -q '^179,.*,b179,.*,1$' audit.csv
for pair in labels:4 copies:179 outliers:180; do
    audit --list "${pair%:*}"
    grep -q "^${pair#*:}," audit.csv
done
"$swlda" predict mended.json wrong.csv --proba | cut -d, -f 2- >probabilities.csv
"$swlda" audit wrong.csv --probabilities probabilities.csv --contiguous --top 10 >audit.csv
grep -q '^4,' audit.csv
review --probabilities probabilities.csv --next 1 >batch.csv
lines batch.csv 2
"$swlda" stats named.csv --id bottle --json >stats.json
has stats.json rows=180

# Text, unskewing, time order and passes.
"$swlda" fit "$plants" --text note --categories soil --missing mean --unskew yes -o all.json
facts all.json 'terms=[1-9][0-9]*' unskew='"yes"'
grep -A 5 unskewed_features facts.json | grep -q mass
"$swlda" fit "$plants" --ignore girth,soil,note --unskew no -m adaptive-kernel -o plain.json
facts plain.json 'unskewed_features=\[\]'
"$swlda" fit named.csv --id bottle --unskew auto --contiguous -o stretches.json
facts stretches.json features=13
head -n 131 "$wine" >two.csv
"$swlda" evaluate two.csv -m lda --contiguous --json >results.json
has results.json 'average_precision=[01][.0-9]*'
"$swlda" fit "$data/digits.csv" --max-memory 200KB -o passes.json
"$swlda" predict passes.json "$data/digits.csv" --typicality >digits.csv
awk -F, '{ print $NF }' "$data/digits.csv" | paste -d, - digits.csv |
    awk -F, '$1 == $2 { right++ } END { exit right < 1600 }'

# Reading.
printf 'size,class\n1,a\n2,a\n-999,a\n8,b\n??,b\n9,b\n' >marks.csv
"$swlda" stats marks.csv --missing-value=-999,'??' --missing drop --json >stats.json
has stats.json rows=4
for base in 0 1; do
    "$swlda" fit "$cases/typed/narrow.svm" --index-base $base -m lda -o sparse.json
    facts sparse.json features=$((4 - base))
done
for table in found/rows.jsonl found/trees.sav found/trees.dta found/orange.tab \
    found/unseen_sjis.csv typed/partitioned files/v73_struct_array.mat; do
    "$swlda" fit "$cases/$table" -m lda -o read.json
done
"$swlda" fit "$cases/found/expr.gct" --labels "$cases/found/expr.cls" -m lda -o genes.json
facts genes.json features=36
"$swlda" fit "$cases/found/texts.parquet" --label topic -m lda -o topics.json
facts topics.json 'terms=[1-9][0-9]*'
