package module_test

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/fx"

	"github.com/errand-dev/errand/platform/config"
	"github.com/errand-dev/errand/platform/module"
)

type shopSettings struct {
	Key, Mode string
	Open      bool
	Seats     int
	Cities    []string
	Patience  time.Duration
}

var shop = module.New("shop", module.Settings(func(r *config.Reader) shopSettings {
	return shopSettings{
		Key: r.Required("SHOP_KEY"), Mode: r.Choice("SHOP_MODE", "test", "test", "live"), Open: r.Bool("SHOP_OPEN", false),
		Seats: r.Int("SHOP_SEATS", 1, 1, 9), Cities: r.List("SHOP_CITIES"), Patience: r.Duration("SHOP_PATIENCE", time.Minute),
	}
}))

func loadShop(env map[string]string) (config.Config, module.Set, error) {
	return module.Load(config.Dev, func(name string) string { return env[name] }, []module.Module{shop})
}

func TestAModulesSettingsAreTypedAndCanBeFiles(t *testing.T) {
	file := filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(file, []byte("secret\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, _, err := loadShop(map[string]string{
		"SHOP_KEY_FILE": file, "SHOP_MODE": "LIVE", "SHOP_OPEN": "Yes", "SHOP_CITIES": "New York, Oslo,\nRome", "SHOP_PATIENCE": "1h 30m",
	})
	var got shopSettings
	err = errors.Join(err, fx.New(fx.NopLogger, fx.Supply(cfg), shop, fx.Populate(&got)).Err())
	want := shopSettings{Key: "secret", Mode: "live", Open: true, Seats: 1, Cities: []string{"New York", "Oslo", "Rome"}, Patience: 90 * time.Minute}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if slips := cfg.Slips([]string{"SHOP_SEAT", "SHOP_MODE"}); len(slips) != 1 || !strings.Contains(slips[0], "did you mean SHOP_SEATS") {
		t.Errorf("got %q", slips)
	}
}

func TestAModulesProblemsAreReportedWithAllTheOthers(t *testing.T) {
	env := map[string]string{"APP_NAME": "two\nlines", "SHOP_KEY_FILE": "hunter2", "SHOP_SEATS": "10", "SHOP_PATIENCE": "30"}
	_, _, err := loadShop(env)
	problems, _ := errors.AsType[config.Problems](err)
	var named []string
	for _, problem := range problems {
		named = append(named, strings.Fields(problem)[0])
	}
	if !slices.Equal(named, []string{"APP_NAME", "SHOP_KEY_FILE", "SHOP_SEATS", "SHOP_PATIENCE"}) || strings.Contains(err.Error(), "hunter2") {
		t.Errorf("got %v", err)
	}
	if _, _, err := loadShop(map[string]string{"DISABLE_MODULES": "shop"}); err != nil {
		t.Errorf("a disabled module needs no settings, but got %v", err)
	}
}

func TestAMissingSettingIsOneProblem(t *testing.T) {
	strict := module.New("strict", module.Settings(func(r *config.Reader) shopSettings {
		key := r.Required("SHOP_KEY")
		if len(key) < 8 {
			r.Reject("SHOP_KEY", "must have 8 characters")
		}
		return shopSettings{Key: key}
	}))
	_, _, err := module.Load(config.Dev, func(string) string { return "" }, []module.Module{strict})
	if err == nil || strings.Count(err.Error(), "SHOP_KEY") != 1 {
		t.Errorf("got %v", err)
	}
}
