package main

import (
	"testing"

	"github.com/niclstream/niclstream/cmd/internal/cli/clitest"
)

func TestCommandReference(t *testing.T) { clitest.CheckReference(t, &app) }
