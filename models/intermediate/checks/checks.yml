models:
  - name: int_suspect_days
    description: >
      One row is a stock's day, in or just before a month in which its returns and its cap may disagree.
  - name: int_contradictions
    description: One row is a case in which a stock's returns contradict its cap.
  - name: int_twin_classes
    description: One row is a month in which a member seems to carry the same company's cap as another.
