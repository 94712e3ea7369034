package document

import (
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
	node, err := yamlNode(v)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(yamlIndent)
	if err := encoder.Encode(node); err != nil {
		return "", err
	}
	err = encoder.Close()
	return out.String(), err
}

// yamlNode builds nodes, which keep the order of keys and every digit of a number.
func yamlNode(v value.Value) (*yaml.Node, error) {
	node := &yaml.Node{Kind: yaml.ScalarNode}
	switch v.Kind() {
	case value.KindText:
		// Encoding a Go string quotes whatever a reader could take for another type.
		return node, node.Encode(v.String())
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
		members := []value.Value{item}
		if v.Kind() == value.KindMap {
			members = []value.Value{value.Text(v.Keys()[i]), item}
		}
		for _, member := range members {
			child, err := yamlNode(member)
			if err != nil {
				return nil, err
			}
			node.Content = append(node.Content, child)
		}
	}
	return node, nil
}
