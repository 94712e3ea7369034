package document

import (
	"regexp"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/niclstream/niclstream/nicl/internal/value"
)

const yamlIndent = 2

// YAML writes a value in block style.
func YAML(v value.Value, limit int) (string, error) {
	// At worst every byte is an escape, or a line of its own at the deepest indent.
	if v.Weight() > limit/(yamlIndent*v.Depth()+len(`\x00`)) {
		return "", ErrTooLong
	}
	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(yamlIndent)
	if err := encoder.Encode(yamlNode(v)); err != nil {
		return "", err
	}
	err := encoder.Close()
	return out.String(), err
}

// yamlNode builds nodes, which keep the order of keys and every digit of a number.
func yamlNode(v value.Value) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode}
	switch v.Kind() {
	case value.KindText:
		if node.Value = v.String(); !plainWords.MatchString(node.Value) || keywords.MatchString(node.Value) {
			node.Style = yaml.DoubleQuotedStyle
		}
	case value.KindVoid:
		node.Value = "null"
	case value.KindList, value.KindSet:
		node.Kind = yaml.SequenceNode
	case value.KindMap:
		node.Kind = yaml.MappingNode
	default:
		node.Value = scalarText(v)
	}
	for i, item := range v.Items() {
		if v.Kind() == value.KindMap {
			node.Content = append(node.Content, yamlNode(value.Text(v.Keys()[i])))
		}
		node.Content = append(node.Content, yamlNode(item))
	}
	return node
}

// Text goes without quotes only where no version of YAML reads it as another type.
var (
	plainWords = regexp.MustCompile(`^\pL[\pL\w./-]*( [\pL\w./-]+)*$`)
	keywords   = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null)$`)
)
