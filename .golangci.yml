version: "2"
run:
  build-tags: [cluster, release, generated]
  relative-path-mode: cfg
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - durationcheck
    - errorlint
    - gocritic
    - gosec
    - intrange
    - misspell
    - modernize
    - nilerr
    - noctx
    - nolintlint
    - revive
    - testifylint
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      # Nothing here is written through a buffer, so a failed close loses nothing.
      exclude-functions:
        - (io.Closer).Close
        - (io.ReadCloser).Close
        - (io/fs.File).Close
        - (net.Conn).Close
        - (net.Listener).Close
        - (*database/sql.DB).Close
        - (*os.File).Close
        - (*os.Root).Close
        - fmt.Fprintf(*text/tabwriter.Writer)
        - fmt.Fprintln(*text/tabwriter.Writer)
    testifylint:
      # require must not be called from other goroutines, and the tests have many.
      disable: [require-error]
    nolintlint:
      require-explanation: true
      require-specific: true
  exclusions:
    rules:
      # Tests start programs, make up passwords and seed their randomness.
      - path: (_test\.go|^e2e/)
        linters: [gosec]
      # Running programs and opening files under the operator's DATA_DIR is this package's job.
      - path: ^platform/embedded/
        text: G204|G304
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
