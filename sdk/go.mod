module github.com/errand-dev/errand/sdk

go 1.24
