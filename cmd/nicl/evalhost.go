package main

import (
	"fmt"
	"time"

	"github.com/niclstream/niclstream/internal/desk"
	"github.com/niclstream/niclstream/nicl"
)

// surroundings are the flags that stand in for the workbook and the record around a lone script.
type surroundings struct {
	Workbook string `placeholder:"DIR" help:"A workbook whose functions, lists, tables and locations the scripts may use."`
	Now      string `placeholder:"TIME" help:"The time that NOW gives, such as 2024-07-01T12:00Z. The default is the present."`
	Lab      string `help:"The lab that DEFAULT_TO_LAB_LOGGED_IN gives."`
}

func (s surroundings) load() (desk.Desk, error) {
	now := time.Now().Truncate(time.Millisecond)
	if s.Now != "" {
		given, err := nicl.TypeDateTime.Parse(s.Now)
		if err != nil {
			return desk.Desk{}, fmt.Errorf("--now: %w", err)
		}
		now = given.Time()
	}
	if s.Workbook == "" {
		return desk.New(nil, now, s.Lab), nil
	}
	workbook, _, err := loadSound(s.Workbook)
	if err != nil {
		return desk.Desk{}, err
	}
	return desk.New(workbook, now, s.Lab), nil
}
