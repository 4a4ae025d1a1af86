package joined

import (
	"io/fs"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func folder(page, part string) fs.FS {
	return fstest.MapFS{"ui/page.js": {Data: []byte(page)}, "ui/my-part.js": {Data: []byte(part)}, "ui/page.css": {Data: []byte("a {}")}}
}

func TestEachPartComesOnceBeforeThoseThatImportIt(t *testing.T) {
	const page = "import { a } from \"./my-part.js\";\nimport { b } from \"./my-part.js\";\nexport const c = a + b();"
	served, err := Files(folder(page, "import { find } from \"errand\";\nexport const a = 1;\nexport async function b() {}"), "ui", "page.js")
	require.NoError(t, err)
	names, err := fs.Glob(served, "*")
	require.NoError(t, err)
	assert.Equal(t, []string{"page.css", "page.js"}, names)
	script, err := fs.ReadFile(served, "page.js")
	require.NoError(t, err)
	assert.Equal(t, `import * as $errand from "errand";

let $my_part;
{
const { find } = $errand;
const a = 1;
async function b() {}
$my_part = { a, b };
}

let $page;
{
const { a } = $my_part;
const { b } = $my_part;
const c = a + b();
$page = { c };
}

export const { c } = $page;
`, string(script))
}

func TestAFormThatWouldChangeItsMeaningIsRefused(t *testing.T) {
	for part, want := range map[string]string{
		`import { c } from "./page.js";`:      "in a circle",
		`import { c } from "./missing.js";`:   "missing.js",
		`import { find as f } from "errand";`: "find as f",
		"import {\n  find,\n} from 'errand';": "import {",
		"export let a = 1;":                   "export let",
		"export default 1;":                   "export default",
	} {
		_, err := Files(folder(`import { a } from "./my-part.js";`, part), "ui", "page.js")
		assert.ErrorContains(t, err, want)
	}
}
