module jsonl

go 1.24
