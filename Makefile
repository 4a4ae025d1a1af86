MODULES := . sdk e2e examples/notes examples/shopping
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64

# Each Go module must stand on its own, so nothing here uses go.work.
export GOWORK := off
# Nothing here uses debug information, and without it a cold build takes a tenth less time.
export GOFLAGS := $(filter-out -gcflags=all=-dwarf=false,$(shell go env GOFLAGS)) -gcflags=all=-dwarf=false
BUILD := CGO_ENABLED=0 go build -trimpath -ldflags '-s -w -X github.com/errand-dev/errand/platform/app.version=$(VERSION)'
# RACE=-race, as CI gives, turns the race detector on. It needs a C compiler, and about doubles the time.
RACE ?=
# make lint runs go vet. Here it would go through every dependency, on a cold cache. GOGC trades memory for time.
TEST := GOGC=300 go test -count=1 -vet=off -timeout 20m $(RACE)

.PHONY: help run build test test-api test-rest test-pgbouncer test-citus test-cluster test-release test-generated client cover fuzz lint bench bench-go dist clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  %-16s %s\n", $$1, $$2 }' Makefile

run: build ## Build, and start errand dev on port 3000
	@exec bin/errand dev

build: ## Build bin/errand
	$(BUILD) -o bin/errand ./cmd/errand

# Two halves run side by side, so that one uses the processor while the other waits. JOBS=1 runs them in turn.
# What both need is built first, or on a cold cache each would compile it.
JOBS ?= 2
test: ## Run the tests of every Go module
	GOGC=300 go build $(RACE) ./errandtest
	@$(MAKE) --no-print-directory -j $(JOBS) test-api test-rest

# In e2e, go test runs with no package list, so that it prints which database and browser it found.
test-api:
	cd e2e && $(TEST) -parallel 5 $(COVER)

test-rest:
	$(TEST) ./... $(COVER)
	cd sdk && $(TEST) ./... $(COVER)
	cd examples/notes && $(TEST) ./...
	cd examples/shopping && $(TEST) ./...
	cd e2e/guide && $(TEST) $(COVER)
	cd e2e/client && $(TEST) $(COVER)
	cd e2e/dashboard && $(TEST) $(COVER)
	cd e2e/browser && $(TEST) -parallel 3 $(COVER)

test-pgbouncer: ## Run the API suite through PgBouncer in transaction mode
	cd e2e && TEST_PGBOUNCER=1 go test -count=1 -parallel 6

# Every test in these files runs on distributed tables.
CITUS_TESTS := citus tasks task_costs write_paths list search sync events repeats batch import_tasks export_tasks task_hooks hooks accounts \
	details task_lists subtasks workspace_tasks move_tasks sync_model webhooks reminders calendar cache
test-citus: ## Run the task tests on a Citus coordinator with two workers (needs the extension)
	cd e2e && TEST_CITUS=1 go test -count=1 -parallel 4 -timeout 10m \
		-run "^($$(sed -n 's/^func \(Test[A-Za-z0-9]*\)(t .*/\1/p' $(CITUS_TESTS:=_test.go) | paste -sd '|' -))$$"
	cd e2e/release && TEST_CITUS=1 go test -count=1 -tags release -run 'TestRelease/./beside_it'

test-cluster: ## Break two replicas and their database, in Docker
	cd e2e/cluster && go test -count=1 -tags cluster -timeout 30m -v

test-release: ## Hold today's code to each release: its data, its programs and its API
	cd e2e/release && go test -count=1 -tags release -parallel 4 -timeout 20m -v

test-generated: ## Generate a client by the manual's recipe, and run it
	cd e2e/generated && go test -count=1 -tags generated

client: ## Write the JavaScript client's methods and types anew, from the OpenAPI document
	cd e2e/client && TEST_UPDATE=1 go test -count=1 -run Generated

cover: ## Report statement coverage, and fail below 80%
	rm -rf .cover && mkdir -p .cover/data
	TEST_COVERDIR=$(CURDIR)/.cover/data $(MAKE) test \
		COVER='-covermode=atomic -coverpkg=github.com/errand-dev/errand/... -args -test.gocoverdir=$(CURDIR)/.cover/data'
	go tool covdata textfmt -i .cover/data -o .cover/profile.txt
	@awk 'NR > 1 && !/\/e2e\// { part = /\/sdk\// ? "sdk" : "server"; all[part] += $$2; if ($$3) run[part] += $$2 } \
		END { split("server sdk", parts); for (i = 1; i <= 2; i++) { p = parts[i]; share = 100 * run[p] / all[p]; \
			printf "%s: %.1f%% of %d statements\n", p, share, all[p]; if (share <= 80) low = 1 } exit low }' .cover/profile.txt

fuzz: ## Run each fuzz target for 20 seconds
	go test ./platform/input -run '^$$' -fuzz FuzzJSON -fuzztime 20s
	go test ./platform/input -run '^$$' -fuzz FuzzEmail -fuzztime 20s
	go test ./platform/server -run '^$$' -fuzz FuzzBearer -fuzztime 20s
	go test ./platform/password -run '^$$' -fuzz FuzzForeignHash -fuzztime 20s
	go test ./platform/records -run '^$$' -fuzz FuzzRecords -fuzztime 20s
	go test ./platform/records -run '^$$' -fuzz FuzzACell -fuzztime 20s
	go test ./internal/feed -run '^$$' -fuzz FuzzCursor -fuzztime 20s
	go test ./modules/internal/repeat -run '^$$' -fuzz FuzzRule -fuzztime 20s
	set -e; for target in Table Todoist Calendar Archive DatesAndPhrases AnExport; do \
		go test ./modules/transfer -run '^$$' -fuzz Fuzz$$target -fuzztime 20s; done

lint: $(LINT) ## Check every Go module, and type-check the page scripts (needs tsc)
	@command -v tsc >/dev/null || { echo "tsc is not installed: apt-get install node-typescript, or brew install typescript"; exit 1; }
	tsc --project .
	tsc --project modules/web/worker
	@unformatted=$$(gofmt -l cmd e2e errandtest examples internal migrations modules platform sdk); \
		test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	@set -e; for module in $(MODULES); do echo "lint $$module"; \
		(cd $$module && go mod tidy -diff && go vet -tags cluster,release,generated ./... && $(CURDIR)/$(LINT) run ./...); done

$(LINT):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

bench: build ## Measure load against pgbench and the latest release (needs wrk)
	cd e2e && go run ./load -errand $(CURDIR)/bin/errand $(BENCH)

bench-go: ## Run the Go benchmarks: hashing, token checks, timing, large accounts, the task app
	go test ./platform/token -run '^$$' -bench .
	go test ./errandtest -run '^$$' -bench . -benchtime 20x
	cd e2e && go test -run '^$$' -bench . -benchtime 4s -timeout 30m
	cd e2e/browser && go test -run '^$$' -bench . -benchtime 1x
	cd e2e/release && go test -tags release -run '^$$' -bench . -timeout 30m

dist: ## Build archives and checksums for Linux and macOS, and the JavaScript client for npm, in dist/
	rm -rf dist
	@set -e; for platform in $(PLATFORMS); do name=errand_$(VERSION)_$${platform%/*}_$${platform#*/}; echo dist/$$name.tar.gz; \
		GOOS=$${platform%/*} GOARCH=$${platform#*/} $(BUILD) -o dist/$$name/errand ./cmd/errand; \
		cp -R README.md docs dist/$$name; tar -C dist -czf dist/$$name.tar.gz $$name; rm -r dist/$$name; done
	go run ./modules/internal/jsclient/pack $(VERSION) dist/errand-client_$(VERSION).tgz
	cd dist && $(if $(shell command -v sha256sum),sha256sum,shasum -a 256) *.tar.gz *.tgz > SHA256SUMS

clean: ## Remove what was built, but not DATA_DIR
	rm -rf bin dist .cover
