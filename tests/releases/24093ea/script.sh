#!/bin/sh
# A user's script, written against release 24093ea. Never edit it.
# Run it in an empty folder: script.sh SWLDA DATA_FOLDER
set -eux
swlda=$1 data=$2 here=$(dirname "$0")
wine=$data/wine.csv penguins=$here/penguins.csv tables=$data/cases/tables
header() { test "$(head -n 1 "$1")" = "$2"; }
lines() { test "$(wc -l <"$1")" -eq "$2"; }
exits() { wanted=$1 status=0; shift; "$@" || status=$?; test "$status" -eq "$wanted"; }
has_keys() { file=$1; shift; for key; do grep -q "\"$key\":" "$file"; done; }
features() { "$swlda" inspect "$1" --json | grep -q "\"features\": $2,\?\$"; }
# Two files of predictions have the same header and classes, and the same numbers to rounding.
agree() {
    header "$1" "$(head -n 1 "$2")"
    lines "$1" "$(wc -l <"$2")"
    paste -d, "$1" "$2" | awk -F, 'NR > 1 {
        half = NF / 2
        if ($1 != $(half + 1)) exit 1
        for (at = 2; at <= half; at++)
            if ($at !~ /^[0-9]/ || ($at - $(half + at)) ^ 2 > 1e-18) exit 1
    }'
}

# Saved models take their own raw tables, and predict as they did.
for pair in selected:blobs-new curved:rings-new straight:blobs-new fills:penguins \
    categories:penguins combined:penguins numbered:headerless; do
    model=$here/${pair%:*} table=$here/${pair#*:}.csv
    "$swlda" predict "$model.json" "$table" --proba --typicality >old.csv
    agree old.csv "$model.expected.csv"
    "$swlda" transform "$model.json" "$table" >plane.csv
    header plane.csv LD1,LD2
    "$swlda" inspect "$model.json" >facts.txt
done
awk -F, -v OFS=, '{ print $7, $6, $5, $4, $3, $2 }' "$penguins" >reordered.csv
"$swlda" predict "$here/categories.json" reordered.csv --proba --typicality >old.csv
agree old.csv "$here/categories.expected.csv"
cut -d, -f 2,5 "$here/blobs-new.csv" >chosen.csv
"$swlda" predict "$here/selected.json" chosen.csv --proba --typicality >old.csv
agree old.csv "$here/selected.expected.csv"
sed 's/Dream/Atlantis/' "$penguins" >unseen.csv
exits 1 "$swlda" predict "$here/categories.json" unseen.csv
exits 1 "$swlda" predict "$here/../0.1.0/adaptive.json" "$wine" --typicality
"$swlda" inspect "$here/combined.json" --json >facts.json
has_keys facts.json selection frequencies names landmarks count width typicality select \
    choose_scaling separates

# The audit, of a table whose fourth row has a wrong label.
sed '5s/cultivar_1/cultivar_3/' "$wine" >wrong.csv
"$swlda" audit wrong.csv >audit.csv
header audit.csv row,label,suspicion,confidence,suggested,verdict
lines audit.csv 179
"$swlda" audit wrong.csv --top 3 -o worst.csv
lines worst.csv 4
grep -Eq '^4,cultivar_3,.*,cultivar_1,(wrong label|doubtful)$' worst.csv
"$swlda" audit "$penguins" --label species --group year --missing mean --output grouped.csv
lines grouped.csv 62

# The statistics.
"$swlda" stats "$wine" | grep -q alcohol
"$swlda" stats "$wine" --json >stats.json
has_keys stats.json rows classes features eigenvalues variance_shares canonical_correlations \
    wilks_lambda chi_square degrees_of_freedom p_values pillai trace f p raw_coefficients \
    constants standardized_coefficients structure centroids feature_tests feature adjusted_p \
    box_m m reasons
grep -q '9\.081739' stats.json

# Fitting.
"$swlda" fit "$here/rings.csv" --method adaptive-kernel -o rings.json
"$swlda" predict rings.json "$here/rings-new.csv" --typicality >typical.csv
header typical.csv predicted,typicality
"$swlda" saliency "$here/rings.csv" --method adaptive-kernel >scores.csv
lines scores.csv 91
"$swlda" fit "$wine" --select 3 --standardize --group magnesium -o three.json
features three.json 3
"$swlda" fit "$wine" --select auto -m lda -o auto.json
"$swlda" fit "$wine" --method lda --in-memory -o whole.json
"$swlda" fit "$penguins" --label species --ignore year --categories all --missing mean -o all.json
features all.json 7
"$swlda" predict all.json "$penguins" >all.csv
lines all.csv 62
"$swlda" fit "$penguins" --label species --categories island,year --missing drop -o named.json
features named.json 8

# Reading.
"$swlda" fit "$tables/id-not-counting.csv" --label kind --keep id -m lda -o kept.json
features kept.json 4
"$swlda" fit "$tables/one-hot.csv" --label 4,5,6 -m lda -o one-hot.json
features one-hot.json 3
"$swlda" fit "$tables/na-label.csv" --missing-label NA --missing drop -m lda -o known.json
"$swlda" predict known.json "$tables/na-label.csv" --proba >known.csv
exits 1 grep -q p_NA known.csv
keyed() { "$swlda" saliency "$tables/keyed-data.tsv" --labels "$tables/keyed-meta.csv" "$@"; }
keyed --label kind | grep -q '^1,ash,'
keyed --label kind --by-position | grep -q '^1,oak,'
for format in arff feather libsvm ods parquet xls; do
    "$swlda" fit "$tables/trees.$format" -m lda -o trees.json
done
"$swlda" fit "$data/cases/files/signs.csv" -m lda -o signs.json
"$swlda" predict signs.json "$data/cases/files/signs.csv" --raw | grep -qx -- -ve
"$swlda" predict signs.json "$data/cases/files/signs.csv" | grep -qx "'-ve"

# Validation.
"$swlda" evaluate "$here/blobs.csv" -m lda,swlda-42 --folds loo --permutations 9 --select 2 \
    --predictions held-out.csv --json >results.json
header held-out.csv row,label,predicted,probability,fold,method
lines held-out.csv 121
has_keys results.json permutations interval chance log_loss auc auc_interval p_value difference \
    value confusion_cells selected feature frequency
grep -q '"folds": 60' results.json
grep -q '"p_value": 0.1,\?$' results.json
"$swlda" evaluate "$here/rings.csv" -m adaptive-kernel --test "$here/rings-new.csv" --json |
    grep -q '"rows": 30'
for name in blobs blobs-new; do
    cut -d, -f 1-6 "$here/$name.csv" >"$name-features.csv"
    cut -d, -f 7 "$here/$name.csv" >"$name-labels.csv"
done
"$swlda" evaluate blobs-features.csv --labels blobs-labels.csv -m lda --json \
    --test blobs-new-features.csv --test-labels blobs-new-labels.csv | grep -q '"rows": 30'
"$swlda" report "$here/blobs.csv" --method lda --folds loo --select 2 -o report.html
grep -q '<svg' report.html
