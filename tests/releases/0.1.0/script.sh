#!/bin/sh
# A user's script, written against release 0.1.0. Never edit it.
# Run it in an empty folder: script.sh SWLDA DATA_FOLDER
set -eux
swlda=$1 data=$2 here=$(dirname "$0")
wine=$data/wine.csv
header() { test "$(head -n 1 "$1")" = "$2"; }
lines() { test "$(wc -l <"$1")" -eq "$2"; }
exits() { wanted=$1 status=0; shift; "$@" || status=$?; test "$status" -eq "$wanted"; }

"$swlda" --version | grep -q '^swlda '
"$swlda" fit "$wine" -o model.json
"$swlda" predict model.json "$wine" >plain.csv
header plain.csv predicted
lines plain.csv 179
"$swlda" predict model.json - --proba --quiet --threads 1 <"$wine" >proba.csv
head -n 1 proba.csv | grep -qx 'predicted,p_[^,]*,p_[^,]*,p_[^,]*'
"$swlda" predict model.json "$wine" "$wine" -o both.csv
header both.csv file,row,predicted
"$swlda" transform model.json "$wine" -o plane.csv
header plane.csv LD1,LD2
"$swlda" transform model.json "$wine" -o plane.npy --plot plane.svg
grep -q '<svg' plane.svg
grep -qa NUMPY plane.npy
"$swlda" inspect model.json | grep -q adaptive
"$swlda" inspect model.json --json >facts.json
for key in method settings classes class_rows priors features feature_names dropped_features \
    image_size components rank eigenvalues explained_variance_ratio ridge shrinkage sharpness doubt \
    approximated_classes adaptation rounds label_noise wrong_labels outliers; do
    grep -q "\"$key\":" facts.json
done

"$swlda" fit "$wine" --output knn.json --method swlda-42 --graph knn --neighbors 3 --kernel gaussian \
    --components 1 --shrinkage auto --priors 1,2,1 --no-standardize --weights ash --exact \
    --label 14 --ignore hue,2 --missing mean --delimiter comma --decimal point --encoding utf-8 \
    --header yes --index no --skip-rows 0 --max-memory 1GB
"$swlda" transform knn.json "$wine" >one.csv
header one.csv LD1
"$swlda" fit "$data/inputs/workbook.xlsx" --sheet 1 -m lda --priors empirical -o sheet.json
"$swlda" fit "$data/orl.npz" --resize 6x8 --samples-in rows -m tang -q -o faces.json
"$swlda" fit "$data/inputs/bad-missing-value.csv" --missing drop -o dropped.json
"$swlda" predict dropped.json "$data/inputs/bad-missing-value.csv" --missing drop >kept.csv
header kept.csv row,predicted
lines kept.csv 12
cut -d, -f 1-13 "$wine" >features.csv
tail -n +2 "$wine" | cut -d, -f 14 >labels.txt
"$swlda" fit features.csv --labels labels.txt -o apart.json
"$swlda" predict apart.json features.csv | cmp - plain.csv
for person in 1 2 3 4; do
    mkdir -p photos
    printf 'P2 2 1 255 %s 9\n' "$person" >"photos/dark_$person.pgm"
    printf 'P2 2 1 255 20%s 7\n' "$person" >"photos/light_$person.pgm"
done
"$swlda" evaluate photos --label-pattern '^([a-z]+)_(?<person>\d)' --group person --folds 2 -m lda |
    grep -q '100.00%'

"$swlda" evaluate "$wine" --method all --folds 3 --seed 7 >all.txt
lines all.txt 14
"$swlda" evaluate "$data/orl.npz" --method lda,swlda-42 --no-shuffle --json >results.json
grep -q '"accuracy": 0.985' results.json
grep -q '"folds": 5' results.json
for key in results method balanced_accuracy fold_accuracies recall confusion classes rows seed; do
    grep -q "\"$key\":" results.json
done
"$swlda" saliency "$wine" >scores.csv
header scores.csv row,label,saliency,weight,suspicion,suggested,reason,prior
lines scores.csv 179
"$swlda" saliency "$wine" --method swlda-11 --top 4 -o worst.csv
lines worst.csv 5
"$swlda" report "$wine" --method lda --folds 3 --group magnesium -o report.html
grep -q '<svg' report.html
"$swlda" completions bash | grep -q evaluate

exits 1 "$swlda" fit "$data/inputs/bad-typo.csv" -o never.json
exits 2 "$swlda" fit "$wine" --method qda -o never.json
exits 2 "$swlda" fit features.csv --labels labels.txt -o labels.txt
test ! -e never.json
for name in adaptive shrunk-lda; do
    "$swlda" predict "$here/$name.json" "$wine" >old.csv
    cut -d, -f 1 "$here/$name.csv" | cmp - old.csv
done
