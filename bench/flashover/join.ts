import type { SparkContext } from 'flashover';
import { totals } from './totals.ts';

/** Joins each order to its customer, both as whole objects. */
export default function (sc: SparkContext, [customerFile, orderFile]: string[]): Promise<unknown> {
  const customers = sc.textFile(customerFile!).map((line) => {
    const [id, name, email, country, age] = line.split(',');
    return { id: Number(id), name: name!, email, country, age: Number(age) };
  });
  const orders = sc.textFile(orderFile!).map((line) => {
    const [id, customer, product, quantity, cents, day] = line.split(',');
    return {
      id: Number(id),
      customer: Number(customer),
      product: product!,
      quantity: Number(quantity),
      cents: Number(cents),
      day,
    };
  });
  const scores = orders
    .keyBy((order) => order.customer)
    .join(customers.keyBy((customer) => customer.id))
    .map(([, [o, c]]) => o.quantity * o.cents + o.product.length + c.age * c.name.length);
  return totals(scores);
}
