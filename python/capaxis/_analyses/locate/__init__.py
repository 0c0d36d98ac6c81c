"""Find where along the axis a pricing error arises."""
