"""AGS files of ground investigations: AGS4 as text or a workbook, and AGS3."""
