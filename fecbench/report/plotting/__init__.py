"""The drawing tools that all charts share: panels, styles, axes and export."""
