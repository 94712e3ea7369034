// Package rulediff tells how two workbooks differ, in the terms of those who write
// them: tables, fields and cells. How a worksheet was saved makes no difference.
package rulediff
