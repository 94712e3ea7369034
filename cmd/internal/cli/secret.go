package cli

import (
	"fmt"
	"log/slog"
	"os"
	"reflect"
	"strings"

	"github.com/alecthomas/kong"
)

const (
	fileSuffix = "_FILE"
	redacted   = "[secret]"
)

// Secret is a flag that prints and logs as "[secret]". Besides its variable
// NAME, it can be read from the file that NAME_FILE names.
type Secret string

// Reveal returns the secret itself.
func (s Secret) Reveal() string { return string(s) }

func (Secret) String() string { return redacted }

// LogValue implements slog.LogValuer.
func (Secret) LogValue() slog.Value { return slog.StringValue(redacted) }

func isSecret(value *kong.Value) bool {
	return value.Target.Type() == reflect.TypeFor[Secret]()
}

// secretFromFile is a kong resolver: a nil value leaves the flag as it is.
func secretFromFile(_ *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	if !isSecret(flag.Value) {
		return nil, nil
	}
	for _, name := range flag.Envs {
		path := os.Getenv(name + fileSuffix)
		if path == "" {
			continue
		}
		if os.Getenv(name) != "" {
			return nil, fmt.Errorf("both %s and %[1]s%s are set; keep one", name, fileSuffix)
		}
		content, err := os.ReadFile(path)
		if err != nil {
			return nil, fmt.Errorf("%s%s: %w", name, fileSuffix, err)
		}
		secret := strings.TrimSpace(string(content))
		if secret == "" {
			return nil, fmt.Errorf("%s%s: %s is empty", name, fileSuffix, path)
		}
		return secret, nil
	}
	return nil, nil
}
