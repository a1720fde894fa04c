"""No table changes. Chargers' states are stored in a form that earlier releases would misread, and
this keeps those releases from opening the database. The controller still reads the earlier forms.
"""

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    pass
