package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/errand-dev/errand/e2e/rig"
)

// From version 18, the official image keeps its data elsewhere under /var/lib/postgresql,
// and refuses a volume at the old place. Existing volumes have their data at their root.
func TestComposeKeepsTheDataAtTheRootOfItsVolumeWithAnyImage(t *testing.T) {
	t.Parallel()
	source, err := os.ReadFile(filepath.Join(rig.Root, "compose.yaml"))
	require.NoError(t, err)
	var file struct {
		Services map[string]struct {
			Environment map[string]string
			Volumes     []string
		}
	}
	require.NoError(t, yaml.Unmarshal(source, &file))
	postgres := file.Services["postgres"]
	assert.Equal(t, []string{"postgres:" + postgres.Environment["PGDATA"]}, postgres.Volumes)
	assert.NotContains(t, postgres.Environment["PGDATA"], "/var/lib/postgresql")
}
