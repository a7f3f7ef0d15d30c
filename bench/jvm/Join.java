import static java.lang.Integer.parseInt;

import org.apache.spark.api.java.JavaRDD;

final class Join {
  // Classes, since Spark's Kryo cannot set the fields of a record.
  static final class Customer {
    int id, age;
    String name, email, country;

    static Customer parse(String line) {
      String[] fields = line.split(",");
      Customer customer = new Customer();
      customer.id = parseInt(fields[0]);
      customer.name = fields[1];
      customer.email = fields[2];
      customer.country = fields[3];
      customer.age = parseInt(fields[4]);
      return customer;
    }
  }

  static final class Order {
    int id, customer, quantity, cents;
    String product, day;

    static Order parse(String line) {
      String[] fields = line.split(",");
      Order order = new Order();
      order.id = parseInt(fields[0]);
      order.customer = parseInt(fields[1]);
      order.product = fields[2];
      order.quantity = parseInt(fields[3]);
      order.cents = parseInt(fields[4]);
      order.day = fields[5];
      return order;
    }
  }

  static Object run(JavaRDD<String> customerLines, JavaRDD<String> orderLines) {
    var customers = customerLines.map(Customer::parse).keyBy(customer -> customer.id);
    var orders = orderLines.map(Order::parse).keyBy(order -> order.customer);
    return Answers.totals(orders.join(customers).map(pair -> score(pair._2()._1(), pair._2()._2())));
  }

  private static int score(Order o, Customer c) {
    return o.quantity * o.cents + o.product.length() + c.age * c.name.length();
  }
}
