"""Tries the bulk changes and the lookups that docs/django.md names."""

from django.core.management.base import BaseCommand

from shop.models import Order


class Command(BaseCommand):
    def handle(self, **options: object) -> None:
        Order.objects.all().delete()
        first, _ = Order.objects.bulk_create([Order(doc="<a/>"), Order(doc="<b>2</b>")])
        first.doc = "<a n='1'>ü</a>"
        Order.objects.bulk_update([first], ["doc"])

        docs = " ".join(order.doc for order in Order.objects.order_by("pk"))
        equal = Order.objects.filter(doc="<b >&#50;</b>").count()
        containing = Order.objects.filter(doc__contains='n="1"').count()
        self.stdout.write(f"{docs} | equal: {equal} | containing: {containing}")
