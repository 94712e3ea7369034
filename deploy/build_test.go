package deploy

import (
	"os"
	"slices"
	"testing"

	"go.yaml.in/yaml/v4"
)

func TestOnlyOneServiceBuildsTheImage(t *testing.T) {
	content, err := os.ReadFile("docker-compose.yml")
	if err != nil {
		t.Fatal(err)
	}
	var file struct {
		Services map[string]struct{ Build struct{ Context string } }
	}
	if err := yaml.Unmarshal(content, &file); err != nil {
		t.Fatal(err)
	}
	var builders []string
	for name, service := range file.Services {
		if service.Build.Context != "" {
			builders = append(builders, name)
		}
	}
	if !slices.Equal(builders, []string{"workbook"}) {
		t.Errorf("the image is built by %q; want only the service that the others depend on", builders)
	}
}
